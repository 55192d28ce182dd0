//! How far a run of learning has come.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Artwork, at_least, limits};
use crate::error::{Result, ensure};

/// The state of a run of learning, from which it can be resumed.
///
/// Save it together with the flames or the shape of the same moment.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{FlameFile, prelude::*};
/// fn save(learner: Single<(Entity, &LearnProgress)>, artworks: Artworks) -> Result {
///     FlameFile::new(artworks.get(learner.0)).with_checkpoint(learner.1.checkpoint()).save("run.flame.ron")?;
///     Ok(())
/// }
///
/// fn resume(mut commands: Commands, assets: Res<AssetServer>) -> Result {
///     let mut file = FlameFile::load("run.flame.ron")?;
///     let learn = Learn::from_image(assets.load("chelsea.jpg")).with_seconds(3600.0);
///     commands.spawn((file.artworks.remove(0).into_bundle(), learn.resumed(file.checkpoint)));
///     Ok(())
/// }
/// # App::new().add_systems(Startup, resume).add_systems(Update, save);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Checkpoint {
    pub(crate) steps: u32,
    pub(crate) seconds: f32,
    /// The share of the run at which the recipe's schedule starts.
    pub(crate) schedule_start: f32,
    /// The long side at which figures are polished, if a search has laid them on the target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) polish: Option<u32>,
    /// During restarts, the best so far. The run goes on from it, not from the trial under way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) leader: Option<Box<Artwork>>,
    /// The arguments of the `flames fit` that saved it, by which `--resume` knows its own checkpoint.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub arguments: BTreeMap<String, String>,
}

impl Checkpoint {
    /// The number of steps that the run has taken.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// The time that the run has taken, in seconds.
    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    pub(crate) fn validate(&self) -> Result<()> {
        at_least("the checkpoint's time", self.seconds, 0.0)?;
        ensure((0.0..1.0).contains(&self.schedule_start), || {
            "the checkpoint's `schedule_start` must be at least 0 and below 1".into()
        })?;
        limits::check_count(
            "the checkpoint's `polish`",
            self.polish.unwrap_or(1).into(),
            limits::RESOLUTION,
        )?;
        self.leader.as_deref().map_or(Ok(()), Artwork::validate)
    }
}
