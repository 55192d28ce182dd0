//! Steps each composition's learning once a frame, and keeps its entities and its session alike.

use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::feed::{Feed, Sources, Wanted};
use super::graph::NodeImages;
use super::plugin::remove_with;
use super::restored::start_progress;
use super::{
    Allowance, ArtworkWriter, FlameSystems, HasLearned, Learn, LearnFinished, Reporter, SelfCheck, Spawned,
};
use crate::error::{Result, ensure};
use crate::learn::{Context, LearnProgress, Session};
use crate::model::{Artwork, with_long_side};
use crate::numbers::lock_warnings;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (follow_images, learn.run_if(not(resource_exists::<SelfCheck>))).chain().in_set(FlameSystems::Learn),
    )
    .add_observer(|insert: On<Insert, Learn>, mut commands: Commands| {
        commands.entity(insert.entity).try_insert(Learning::default()).queue_silenced(start_progress(None));
    })
    .add_observer(remove_with::<Learn, Learning>);
}

/// The state of a [`Learn`] that has not ended.
#[derive(Component, Default)]
pub(crate) struct Learning {
    session: Option<Session>,
    feed: Feed,
    last_frame: Option<Instant>,
    allowance: Allowance,
    pub(super) reporter: Reporter,
}

/// Tells learners of changed images. A file that is saved after the end starts another run.
fn follow_images(
    mut commands: Commands,
    mut events: MessageReader<AssetEvent<Image>>,
    mut learners: Query<(Entity, &Learn, Option<&mut Learning>)>,
) {
    for event in events.read().filter(|event| matches!(event, AssetEvent::Modified { .. })) {
        for (entity, learn, learning) in &mut learners {
            let modified = learn.mask.iter().chain([&learn.target]).find(|&image| event.is_modified(image));
            match (modified, learning) {
                (Some(image), Some(mut learning)) => learning.feed.outdate(image),
                (Some(image), None) if image.path().is_some() => {
                    _ = commands.entity(entity).try_insert(learn.again())
                }
                _ => {}
            }
        }
    }
}

type Learner = (
    Entity,
    Ref<'static, Learn>,
    &'static mut Learning,
    &'static mut LearnProgress,
    Option<&'static Spawned>,
);

pub(super) fn learn(
    mut commands: Commands,
    mut learners: Query<Learner>,
    mut writer: ArtworkWriter,
    node_images: NodeImages,
    sources: Sources,
) {
    for (entity, learn, mut learning, mut progress, file) in &mut learners {
        if sources.backend.is_changed() {
            learning.feed.change_backend();
            learning.session.iter_mut().for_each(Session::change_backend);
        }
        let artworks = writer.artworks();
        let is_ready = file.is_none_or(Spawned::is_filled) && !node_images.are_missing(entity, &artworks);
        let Some((artwork, wiring)) = artworks.read(entity, |_, _| {}).filter(|_| is_ready) else {
            learning.last_frame = None;
            continue;
        };
        if learning.session.is_none() {
            writer.commands().entity(entity).try_insert_if_new(HasLearned);
            // It was restored after its end.
            if progress.finished {
                writer.commands().entity(entity).try_remove::<Learning>();
                continue;
            }
        }
        if wiring.is_err() {
            learning.last_frame = None;
        }
        let outcome = wiring.and_then(|()| learning.advance(artwork, &learn, &progress, &sources));
        let (true, Some(session)) =
            (learning.reporter.check(outcome, entity, &mut commands), &learning.session)
        else {
            continue;
        };
        writer.write(entity, &session.state.artwork);
        progress.set_if_neq(session.state.progress.clone());
        if progress.finished {
            // In this order, so that an observer finds the flames written and may insert another `Learn`.
            writer.commands().entity(entity).try_remove::<Learning>();
            writer.commands().trigger(LearnFinished { entity });
        }
    }
}

/// Whether all but the pictures and compositions that their nodes show is the same.
fn differ_only_in_sources(new: &Artwork, old: &Artwork) -> bool {
    let mut same = old.clone();
    for (node, new) in same.graph.nodes.iter_mut().zip(&new.graph.nodes) {
        (node.picture, node.composition) = (new.picture.clone(), new.composition.clone());
    }
    same == *new
}

impl Learning {
    fn advance(
        &mut self,
        mut artwork: Artwork,
        learn: &Ref<Learn>,
        progress: &LearnProgress,
        sources: &Sources,
    ) -> Result<()> {
        let now = Instant::now();
        let frame = self.last_frame.replace(now).map(|last| now - last).unwrap_or_default();
        let mut settings = learn.settings();
        if self.session.is_none()
            && let Some(restored) = progress.checkpoint()
        {
            ensure(learn.target != Handle::default(), || {
                "the target was not saved with the scene, as it has no file; set `Learn::target`".into()
            })?;
            settings.checkpoint = Some(restored);
        }
        let context = Context {
            learn: &settings,
            variations: &sources.variations,
            executor: sources.backend.executor()?,
        };
        settings.validate()?;
        let Some(session) = &mut self.session else {
            // Checked before the target is read, which is too slow to do in every frame of an error.
            artwork.validate()?;
            sources.variations.check(&artwork)?;
            if let Some((target, _)) = self.feed.next(Wanted::by(learn), sources, true)? {
                lock_warnings(&artwork, &sources.variations).iter().for_each(|warning| warn!("{warning}"));
                let feed = std::mem::take(&mut self.feed);
                let mut session = Session::new(artwork, target, context)?;
                session.load(session.state.artwork.clone(), context)?;
                (self.session, self.feed) = (Some(session), feed);
            }
            return Ok(());
        };
        if let Some((target, is_new)) = self.feed.next(Wanted::by(learn), sources, false)? {
            artwork.composition.size = with_long_side(target.size, artwork.composition.size.max_element());
            session.retarget(target, is_new, &settings);
        }
        if self.feed.is_cut_off {
            session.state.artwork = artwork;
            return Ok(());
        }
        let is_other = artwork != session.state.artwork;
        // An edit ends the trials of other starts, and the like. The next frame of a source must not.
        let is_edited = is_other && !differ_only_in_sources(&artwork, &session.state.artwork);
        let is_changed = is_other || learn.is_changed() || sources.variations.is_changed();
        session.state.failure.take_if(|_| is_changed);
        if is_edited {
            session.edit(artwork, context)?;
        } else if is_changed
            || ((self.reporter.is_failing() || !session.is_loaded()) && session.state.failure.is_none())
        {
            session.load(artwork, context)?;
        }
        let sent = session.advance(context, frame, self.allowance.refill(&sources.share))?;
        self.allowance.spend(sent);
        Ok(())
    }
}
