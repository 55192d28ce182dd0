//! Starting and stopping the learning of a composition.
//!
//! Its settings are in its [`Learn`] while the loss is wired to the optimizer, and in its [`Idle`]
//! otherwise: never in both.

use std::collections::HashMap;

use bevy::prelude::*;

use super::history::{self, History};
use super::nodes::{self, has};
use super::{edits, graph, motifs, variants, videos};
use crate::studio::Scratch;
use crate::studio::notices::{Outcome, tell};
use crate::{Artwork, Flame, Groups, Learn, LearnProgress, Recipe};

/// The groups that can be frozen, by their names in a file.
pub const GROUPS: [(&str, Groups); 11] = [
    ("affines", Groups::AFFINES),
    ("post affines", Groups::POST_AFFINES),
    ("variation weights", Groups::VARIATION_WEIGHTS),
    ("variation parameters", Groups::VARIATION_PARAMETERS),
    ("weights", Groups::WEIGHTS),
    ("final affine", Groups::FINAL_AFFINE),
    ("colours", Groups::COLORS),
    ("beta", Groups::BETA),
    ("tone", Groups::TONE),
    ("background", Groups::BACKGROUND),
    ("nodes", Groups::NODES),
];

/// The recipes, by their names in a file.
pub const RECIPES: [(&str, Recipe); 4] =
    [("fast", Recipe::Fast), ("paper", Recipe::Paper), ("chase", Recipe::Chase), ("exact", Recipe::Exact)];

#[derive(Component)]
pub struct Idle(pub Learn);

/// Plain flames with fewer generators than this, in all, can make only fog of a photograph.
pub const FEWEST_GENERATORS: usize = 16;

/// On a composition whose flame is the welcome one or a random one, however much it was edited.
#[derive(Component, Clone, Copy)]
pub struct Starter;

/// How the latest run has gone.
#[derive(Component, Default)]
pub struct ScoreLog(pub Vec<Score>);

#[derive(Clone, Copy)]
pub struct Score {
    pub steps: u32,
    pub psnr: f32,
}

impl ScoreLog {
    pub fn add(&mut self, score: Score) {
        const MOST_POINTS: usize = 1024;
        // A game may have started another run.
        self.0.retain(|old| old.steps < score.steps);
        if self.0.len() == MOST_POINTS {
            self.0 = self.0.iter().copied().step_by(2).collect();
        }
        self.0.push(score);
    }
}

/// The flames that a restart begins with.
#[derive(Resource, Clone)]
pub struct FreshStart {
    pub layers: usize,
    pub generators: usize,
    pub variation: String,
    /// Whether Learn goes on from any flames, even those that cannot make a likeness.
    pub keeps_flames: bool,
}

impl Default for FreshStart {
    fn default() -> Self {
        Self { layers: 4, generators: 24, variation: "linear".into(), keeps_flames: false }
    }
}

impl FreshStart {
    /// `old` with random layers, but for those that have a lock. Figures are searched for again,
    /// and motifs get new copies.
    pub fn artwork(&self, old: &Artwork, seed: u64) -> Artwork {
        let mut random = fastrand::Rng::with_seed(seed);
        let has_flames = old.flames.is_empty() || old.flames.iter().any(|flame| flame.figure.is_none());
        let layer = |index: usize| {
            let fresh = Flame::random(self.generators, random.u64(..)).with_variations([&self.variation]);
            let locked = old.flames.get(index).filter(|flame| flame.has_locks()).cloned();
            let figure = old.flames.get(index).filter(|flame| flame.figure.is_some());
            let searched = figure
                .map(|flame| flame.clone().with_unknown(flame.unknown.unwrap_or(variants::unknown(flame))));
            let motif = old.flames.get(index).filter(|flame| !flame.copies.is_empty());
            let copied = motif.map(|flame| motifs::unplaced(flame.clone(), flame.copies.len()));
            searched.or(locked).or(copied).or((index < self.layers && has_flames).then_some(fresh))
        };
        // More layers would paint over a motif.
        let count = if motifs::is_in(old) { old.flames.len() } else { self.layers.max(old.flames.len()) };
        with_layers(old, (0..count).filter_map(layer))
    }
}

/// New layers for a new run. The old ones' framing means nothing to them.
pub fn with_layers(old: &Artwork, layers: impl IntoIterator<Item = Flame>) -> Artwork {
    let mut new = old.clone();
    (new.flames, new.composition.camera) = (layers.into_iter().collect(), default());
    new
}

/// Whether Learn would make a poor picture of these flames, so that it should start from new ones.
fn needs_new_layers(world: &World, entity: Entity, artwork: &Artwork) -> bool {
    let start = world.resource::<FreshStart>();
    if start.keeps_flames
        || !has::<nodes::Own>(world, entity)
        || settings(world, entity).recipe == Recipe::Exact
    {
        return false;
    }
    let plain = artwork.flames.iter().filter(|flame| flame.figure.is_none() && flame.copies.is_empty());
    let generators: Vec<usize> = plain.map(|flame| flame.generators.len()).collect();
    let is_too_small = generators.len() == artwork.flames.len()
        && generators.iter().sum::<usize>() < FEWEST_GENERATORS.min(start.layers * start.generators);
    !generators.is_empty() && (is_too_small || has::<Starter>(world, entity))
}

/// The settings of a composition. With no target, that is the default handle.
pub fn settings(world: &World, entity: Entity) -> Learn {
    let own = world.get::<Learn>(entity).or(world.get::<Idle>(entity).map(|idle| &idle.0));
    own.cloned().unwrap_or_else(|| Learn::from_image(Handle::default()))
}

pub fn target(world: &World, entity: Entity) -> Option<Handle<Image>> {
    Some(settings(world, entity).target).filter(|target| *target != Handle::default())
}

/// Changes the settings, and leaves a run going.
pub fn change(world: &mut World, entity: Entity, change: impl FnOnce(&mut Learn)) {
    let mut new = settings(world, entity);
    change(&mut new);
    let Ok(mut entity) = world.get_entity_mut(entity) else { return };
    match entity.get_mut::<Learn>() {
        Some(mut learn) => _ = learn.set_if_neq(new),
        None => _ = entity.insert(Idle(new)),
    }
}

/// Whether a run has begun and not ended. It may be paused.
pub fn is_running(world: &World, entity: Entity) -> bool {
    has::<Learn>(world, entity)
        && world.get::<LearnProgress>(entity).is_none_or(|progress| !progress.finished)
}

pub fn is_stepping(world: &World, entity: Entity) -> bool {
    is_running(world, entity) && world.get::<Learn>(entity).is_some_and(|learn| !learn.paused)
}

fn begin(entity: &mut EntityWorldMut, mut learn: Learn, is_paused: bool) {
    (learn.paused, learn.step_to) = (is_paused, 0);
    entity.remove::<Idle>().insert((learn, ScoreLog::default()));
}

fn start(world: &mut World, entity: Entity, is_fresh: bool, is_paused: bool) -> Outcome {
    graph::feeds::ensure_target(world, entity);
    target(world, entity)
        .ok_or("There is nothing to learn yet: choose a picture, or wire one to the loss.")?;
    let old = nodes::artwork(world, entity).ok_or("The composition is gone.")?;
    let mut learn = settings(world, entity);
    for image in learn.mask.iter().chain([&learn.target]) {
        let node = nodes::provider(world, image).filter(|node| has::<nodes::Source>(world, node.entity));
        let is_missing = image.path().is_none()
            && !world.resource::<Assets<Image>>().contains(image)
            && !videos::is_footage(world, image);
        if let Some(node) = node.filter(|_| is_missing) {
            return Err(format!("{} is missing. Choose it again.", nodes::title(world, node)).into());
        }
    }
    learn.seed = learn.seed.wrapping_add(is_fresh.into());
    history::touch_whole(world, entity, "learning");
    let is_replaced = !is_fresh && needs_new_layers(world, entity, &old);
    if is_replaced {
        tell(
            world,
            "Learning starts from new layers, which can make a likeness. Undo brings your flame back.",
        );
    }
    if is_fresh || is_replaced || old.flames.is_empty() {
        let fresh = match learn.recipe {
            // The painted look has too few parts to follow a face.
            Recipe::Chase if is_replaced => motifs::with_default_motif(&old)?,
            _ => world.resource::<FreshStart>().artwork(&old, learn.seed),
        };
        edits::replace(world, entity, fresh, "learning");
    }
    begin(world.entity_mut(entity).remove::<Starter>(), learn, is_paused);
    Ok(())
}

/// Starts a run from the flames as they are, or pauses or resumes the one that there is.
pub fn toggle(world: &mut World, entity: Entity) -> Outcome {
    if !is_running(world, entity) {
        return start(world, entity, false, false);
    }
    change(world, entity, |learn| learn.paused ^= true);
    Ok(())
}

/// Starts a run from new random flames.
pub fn restart(world: &mut World, entity: Entity) -> Outcome {
    start(world, entity, true, false)
}

/// Pauses, after one more step.
pub fn step(world: &mut World, entity: Entity) -> Outcome {
    let was_running = is_running(world, entity);
    if !was_running {
        start(world, entity, false, true)?;
    }
    let done =
        world.get::<LearnProgress>(entity).filter(|_| was_running).map_or(0, |progress| progress.steps);
    change(world, entity, |learn| (learn.paused, learn.step_to) = (true, learn.step_to.max(done) + 1));
    Ok(())
}

/// Ends a run where it is.
pub fn stop(world: &mut World, entity: Entity) {
    if let Ok(mut entity) = world.get_entity_mut(entity)
        && let Some(learn) = entity.take::<Learn>()
    {
        entity.insert(Idle(learn));
    }
}

/// How a composition's learning stood, for the history.
pub struct Standing {
    settings: Learn,
    is_running: bool,
}

impl Standing {
    pub fn of(world: &World, entity: Entity) -> Self {
        Self { settings: settings(world, entity), is_running: is_running(world, entity) }
    }

    /// A run that is still going keeps going, and one that has ended comes back paused.
    pub fn restore(mut self, entity: &mut EntityWorldMut) {
        let is_running_now = is_running(entity.world(), entity.id());
        match entity.get_mut::<Learn>().filter(|_| is_running_now && self.is_running) {
            Some(mut learn) => {
                (self.settings.paused, self.settings.step_to) = (learn.paused, learn.step_to);
                learn.set_if_neq(self.settings);
            }
            None if self.is_running => begin(entity, self.settings, true),
            None => _ = entity.remove::<Learn>().insert(Idle(self.settings)),
        }
    }
}

/// What is learned is work that is not saved.
pub fn note_steps(
    learners: Query<(Entity, &LearnProgress), Without<Scratch>>,
    mut history: ResMut<History>,
    mut noted: Local<HashMap<Entity, u32>>,
) {
    noted.retain(|&entity, _| learners.contains(entity));
    for (entity, progress) in &learners {
        if progress.steps > 0 && noted.insert(entity, progress.steps) != Some(progress.steps) {
            history.revision += 1;
        }
    }
}
