//! Plays a set on a composition's entity. See `docs/how-to/sets.md`.
//!
//! `lineup` makes the flames ready, `cues` turns controls into actions, and `transport` knows which flame is on.
//! `show` writes that into the entity's components, and `cover` freezes or blacks out its picture.

mod cover;
mod cues;
mod lineup;
mod show;
mod transport;

use std::path::Path;

use bevy::prelude::*;

pub use self::cues::SetCue;
use super::{FlameSystems, Preparation};
use crate::error::{FlameError, Result};
use crate::format::FlameFile;
use crate::in_bevy::Signals;
use crate::model::{Artwork, Composition, FlameSet};
use crate::variation::Variations;

pub(super) fn plugin(app: &mut App) {
    let systems = (lineup::prepare, cues::follow, show::show, cover::cover).chain();
    app.add_systems(PostUpdate, systems.in_set(FlameSystems::Prepare).in_set(Preparation::Set))
        .add_observer(cues::queue)
        .add_observer(lineup::note_failure)
        .add_observer(super::plugin::remove_with::<SetPlayer, (SetStatus, lineup::Lineup, cues::Console)>);
}

/// A component that plays a [`FlameSet`] on the [`Composition`] of this entity, by the [`BeatClock`](crate::BeatClock).
///
/// The composition keeps its size. The player writes the entity's [`Keyframes`](crate::Keyframes), [`Signals`],
/// [`Effects`](crate::Effects) and [`LivingLoop`](crate::LivingLoop). Steer it with a [`SetCue`], or through the set's bindings, and read its [`SetStatus`].
/// It may be changed while it plays: the flame of the same name stays on.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{FlameSet, SetAction, SetCue, SetFlame, SetPlayer};
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
///     let flames = ["spiral.flame.ron", "chelsea.flame.ron"].map(|file| SetFlame::new(file, assets.load(file)));
///     let player = commands.spawn((SetPlayer::new(FlameSet::default(), flames), Sprite::default())).id();
///     commands.trigger(SetCue::new(player, SetAction::Next));
/// }
/// # bevy::ecs::system::assert_is_system(spawn);
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[require(Composition, Signals, SetStatus, lineup::Lineup, cues::Console)]
#[non_exhaustive]
pub struct SetPlayer {
    /// How it plays. The set's [`files`](FlameSet::files) are read only by [`from_file`](Self::from_file).
    pub set: FlameSet,
    /// What it plays, in order.
    pub flames: Vec<SetFlame>,
    /// Whether the bindings of keys hold. By default they do not, as a game has its own use for keys.
    pub follows_keys: bool,
}

/// One flame of a [`SetPlayer`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetFlame {
    /// What warnings call it.
    pub name: String,
    /// The flame, or why it is missing. One that is missing is skipped, and the others keep their numbers.
    pub artwork: Result<Handle<Artwork>, FlameError>,
}

impl SetFlame {
    /// A flame, which may still be loading.
    pub fn new(name: impl Into<String>, artwork: Handle<Artwork>) -> Self {
        Self { name: name.into(), artwork: Ok(artwork) }
    }

    /// A place whose flame could not be read.
    pub fn missing(name: impl Into<String>, cause: FlameError) -> Self {
        Self { name: name.into(), artwork: Err(cause) }
    }
}

impl SetPlayer {
    /// Plays these flames, from the first.
    pub fn new(set: FlameSet, flames: impl IntoIterator<Item = SetFlame>) -> Self {
        Self { set, flames: flames.into_iter().collect(), follows_keys: false }
    }

    /// Plays the flames of a file, by its set or else by the default one. It reads the files that the set names now,
    /// from the `folder` on, and registers the variations and nodes of all.
    ///
    /// # Errors
    /// If a variation or a node of the file itself does not compile. Any other file that fails is only skipped.
    pub fn from_file(
        file: FlameFile,
        folder: impl AsRef<Path>,
        assets: &mut Assets<Artwork>,
        variations: &mut Variations,
    ) -> Result<Self> {
        file.register(variations)?;
        let mut player = Self::new(file.set.unwrap_or_default(), []);
        let mut add = |flames: &mut Vec<SetFlame>, name: &str, artworks: Vec<Artwork>| {
            let flame = |(index, artwork)| SetFlame::new(format!("{name}#{index}"), assets.add(artwork));
            flames.extend(artworks.into_iter().enumerate().map(flame));
        };
        add(&mut player.flames, "", file.artworks);
        for name in &player.set.files {
            match read(&folder.as_ref().join(name), variations) {
                Ok(artworks) => add(&mut player.flames, name, artworks),
                Err(error) => player.flames.push(SetFlame::missing(name, error)),
            }
        }
        Ok(player)
    }

    /// Makes it [follow the keys](Self::follows_keys).
    #[must_use]
    pub fn with_keys(self) -> Self {
        Self { follows_keys: true, ..self }
    }
}

/// The flames of `FILE` or `FILE#N`.
fn read(name: &Path, variations: &mut Variations) -> Result<Vec<Artwork>> {
    let (path, index) = FlameFile::split_index(name);
    let whole = FlameFile::load(path)?;
    let pick = || {
        let file = match index {
            Some(index) => whole.entry(index)?,
            None => whole,
        };
        crate::error::ensure(!file.artworks.is_empty(), || "it holds no flame to show".into())?;
        file.register(variations).map(|()| file.artworks)
    };
    pick().map_err(|error: FlameError| error.in_file(path))
}

/// A component that tells what the entity's [`SetPlayer`] is doing. The plugin adds it and keeps it.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetStatus {
    /// The index of the flame that is shown, or that is being left. There is none while no flame can be shown.
    pub flame: Option<usize>,
    /// That of the flame which comes after it.
    pub next: Option<usize>,
    /// How far the morph between them has come, from 0 to 1.
    pub position: f32,
    /// Whether the flame stays.
    pub is_paused: bool,
    /// Whether the picture stands still.
    pub is_frozen: bool,
    /// Whether the picture is black.
    pub is_blacked_out: bool,
    /// A line for each flame that is skipped, and each setting that is ignored. Each is also logged.
    pub warnings: Vec<String>,
}
