//! Steps each composition's learning once a frame, and keeps its entities and its session alike.

use bevy::asset::LoadState;
use bevy::ecs::system::SystemParam;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::session::{Context, Session};
use super::target::Target;
use super::{Learn, LearnFinished, LearnProgress};
use crate::error::{FlameError, Result};
use crate::model::{Artwork, Composition, Flame};
use crate::scene::{ActiveBackend, Allowance, FlameSystems, Reporter, Share};
use crate::variation::Variations;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, learn.in_set(FlameSystems::Learn))
        .add_observer(|insert: On<Insert, Learn>, mut commands: Commands| {
            commands.entity(insert.entity).try_insert((Learning::default(), LearnProgress::default()));
        })
        .add_observer(|remove: On<Remove, Learn>, mut commands: Commands| {
            commands.entity(remove.entity).try_remove::<Learning>();
        });
}

/// The state of a [`Learn`] that has not ended.
#[derive(Component, Default)]
pub(crate) struct Learning {
    session: Option<Session>,
    /// The target and the mask that the session has.
    images: (AssetId<Image>, Option<AssetId<Image>>),
    last_frame: Option<Instant>,
    allowance: Allowance,
    reporter: Reporter,
}

#[derive(SystemParam)]
struct Sources<'w, 's> {
    images: Res<'w, Assets<Image>>,
    server: Res<'w, AssetServer>,
    image_events: MessageReader<'w, 's, AssetEvent<Image>>,
    variations: Res<'w, Variations>,
    backend: Res<'w, ActiveBackend>,
    share: Res<'w, Share>,
}

impl Sources<'_, '_> {
    /// An image, or nothing while it is on its way.
    fn image(&self, handle: &Handle<Image>) -> Result<Option<&Image>> {
        match (self.images.get(handle), self.server.get_load_state(handle)) {
            (None, Some(LoadState::Failed(error))) => Err(FlameError::Io(error.to_string())),
            (image, _) => Ok(image),
        }
    }

    fn target(&self, learn: &Learn) -> Result<Option<Target>> {
        match (self.image(&learn.target)?, learn.mask.as_ref().map(|mask| self.image(mask)).transpose()?) {
            (None, _) | (_, Some(None)) => Ok(None),
            (Some(image), mask) => Target::new(image, mask.flatten()).map(Some),
        }
    }
}

type Learner = (
    Entity,
    Ref<'static, Learn>,
    &'static mut Learning,
    &'static mut LearnProgress,
    &'static mut Composition,
    Option<&'static Children>,
);

fn learn(
    mut commands: Commands,
    mut learners: Query<Learner>,
    mut flames: Query<&mut Flame>,
    mut sources: Sources,
) {
    let modified = sources
        .image_events
        .read()
        .filter_map(|event| if let AssetEvent::Modified { id } = event { Some(*id) } else { None });
    let modified: Vec<AssetId<Image>> = modified.collect();
    for (entity, learn, mut learning, mut progress, mut composition, children) in &mut learners {
        let layers: Vec<Entity> =
            children.into_iter().flatten().copied().filter(|&child| flames.contains(child)).collect();
        let artwork = Artwork::new(composition.clone(), flames.iter_many(&layers).cloned());
        if modified.iter().any(|&id| id == learning.images.0 || Some(id) == learning.images.1) {
            learning.images = default();
        }
        let outcome = learning.advance(artwork, &learn, &sources);
        let (true, Some(session)) =
            (learning.reporter.check(outcome, entity, &mut commands), &learning.session)
        else {
            continue;
        };
        composition.set_if_neq(session.artwork.composition.clone());
        for (index, learned) in session.artwork.flames.iter().enumerate() {
            match layers.get(index).and_then(|&layer| flames.get_mut(layer).ok()) {
                Some(mut flame) => drop(flame.set_if_neq(learned.clone())),
                None => drop(commands.spawn((learned.clone(), ChildOf(entity)))),
            }
        }
        progress.set_if_neq(session.progress.clone());
        if progress.finished {
            commands.entity(entity).try_remove::<Learning>();
            commands.trigger(LearnFinished { entity });
        }
    }
}

impl Learning {
    fn advance(&mut self, artwork: Artwork, learn: &Ref<Learn>, sources: &Sources) -> Result<()> {
        let now = Instant::now();
        let frame = self.last_frame.replace(now).map(|last| now - last).unwrap_or_default();
        let context = Context { learn, variations: &sources.variations, engine: sources.backend.engine()? };
        let images = (learn.target.id(), learn.mask.as_ref().map(Handle::id));
        let Some(session) = &mut self.session else {
            learn.validate()?;
            // Checked before the target is read, which is too slow to do in every frame of an error.
            artwork.validate()?;
            sources.variations.check(&artwork)?;
            if let Some(target) = sources.target(learn)? {
                let mut session = Session::new(artwork, target, context)?;
                session.load(session.artwork.clone(), context)?;
                (self.session, self.images) = (Some(session), images);
            }
            return Ok(());
        };
        if self.images != images
            && let Some(target) = sources.target(learn)?
        {
            session.retarget(target);
            self.images = images;
        }
        let (is_edited, is_changed) =
            (artwork != session.artwork, learn.is_changed() || sources.variations.is_changed());
        session.failure.take_if(|_| is_edited || is_changed);
        if is_edited {
            session.edit(artwork, context)?;
        } else if is_changed || (self.reporter.is_failing() && session.failure.is_none()) {
            session.load(artwork, context)?;
        }
        let sent = session.advance(context, frame, self.allowance.refill(&sources.share))?;
        self.allowance.spend(sent);
        Ok(())
    }
}
