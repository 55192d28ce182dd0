//! Undo and redo.
//!
//! A step holds only the entities that it touched, as they were before, so undoing it leaves the
//! rest of a game alone. A deleted entity is disabled, and keeps its id until no step names it.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

use super::graph::Snapshot;
use super::graph::code::NodeCode;
use super::graph::groups::NodeGroups;
use super::learners::{Standing, Starter};
use super::morphs::AsKeyframe;
use super::nodes::{self, Formula, Output, Painted, Places, RemovedWhenUnused, Serial};
use super::selection::Selection;
use super::set::SceneSet;
use super::{edits, learners};
use crate::{Composition, Flame, Keyframes, LearnShape, Shape, Signals, Variations};

const MOST_STEPS: usize = 200;

/// Puts a part of an entity back.
type Restore = Box<dyn FnOnce(&mut EntityWorldMut) + Send + Sync>;

struct Step {
    label: String,
    states: Vec<(Entity, Vec<Restore>)>,
}

#[derive(Resource, Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Whether the latest step is a gesture that is still going on.
    is_open: bool,
    serial: u64,
    /// It rises with each change that could be saved.
    pub revision: u64,
}

/// Tells what the studio has deleted from what a game has disabled.
#[derive(Component, Clone)]
struct Deleted;

impl History {
    pub fn next_undo(&self) -> Option<&str> {
        self.done.last().map(|step| step.label.as_str())
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.undone.last().map(|step| step.label.as_str())
    }

    /// Makes the next change a step of its own.
    pub fn close(&mut self) {
        self.is_open = false;
    }

    pub fn next_serial(&mut self) -> Serial {
        self.serial += 1;
        Serial(self.serial)
    }
}

fn component<C: Component + Clone>(entity: EntityRef) -> Restore {
    let value = entity.get::<C>().cloned();
    Box::new(|entity| match value {
        Some(value) => _ = entity.insert(value),
        None => _ = entity.remove::<C>(),
    })
}

fn state(world: &World, id: Entity) -> Vec<Restore> {
    let Ok(entity) = world.get_entity(id) else { return Vec::new() };
    let mut parts = vec![
        component::<Disabled>(entity),
        component::<Deleted>(entity),
        component::<RemovedWhenUnused>(entity),
        component::<Places>(entity),
        component::<Flame>(entity),
        component::<Keyframes>(entity),
        component::<Composition>(entity),
        component::<AsKeyframe>(entity),
        component::<Painted>(entity),
        component::<Formula>(entity),
        component::<Output>(entity),
        component::<Starter>(entity),
        component::<NodeGroups>(entity),
        component::<NodeCode>(entity),
        component::<SceneSet>(entity),
    ];
    if entity.contains::<Shape>() {
        // A run that went on would overwrite what is put back.
        parts.extend([component::<Shape>(entity), Box::new(|entity| _ = entity.remove::<LearnShape>())]);
    }
    if entity.contains::<Composition>() && !nodes::is_morph(world, id) {
        let (layers, standing) = (nodes::layers(world, id), Standing::of(world, id));
        let graph = Snapshot::of(world, id);
        parts.push(Box::new(move |entity| {
            entity.world_scope(|world| {
                edits::set_layers(world, id, &layers);
                graph.restore(world, id);
            });
            standing.restore(entity);
        }));
    }
    // After the layers, whose return changes the signals' targets.
    parts.push(component::<Signals>(entity));
    if let Some(Formula { name, .. }) = entity.get::<Formula>().cloned()
        && let Some(known) = world.get_resource::<Variations>().filter(|known| !known.is_built_in(&name))
        && let Some(wgsl) = known.source(&name).map(String::from)
    {
        // It has compiled before.
        parts.push(Box::new(move |entity| _ = entity.resource_mut::<Variations>().add(name, &wgsl)));
    }
    if let Some(kind) = entity.get::<NodeCode>().map(|code| code.kind.clone())
        && let Some(wgsl) = world.resource::<Variations>().node_source(&kind).map(String::from)
    {
        parts.push(Box::new(move |entity| _ = entity.resource_mut::<Variations>().add_node(kind, &wgsl)));
    }
    parts
}

/// Call it before an entity is changed. Changes within one gesture make one step, named by the first.
pub fn touch(world: &mut World, entity: Entity, label: &str) {
    // Layers that learn together go back together.
    let composition = nodes::composition_of(world, entity).unwrap_or(entity);
    if learners::is_running(world, composition) {
        touch_whole(world, composition, label);
    } else {
        record(world, entity, label);
    }
}

/// Like [`touch`], for a composition and all its layers.
pub fn touch_whole(world: &mut World, composition: Entity, label: &str) {
    for entity in nodes::layers(world, composition).into_iter().chain([composition]) {
        record(world, entity, label);
    }
}

fn record(world: &mut World, entity: Entity, label: &str) {
    // A morph on the canvas would hide a change to a flame.
    if nodes::has::<Flame>(world, entity) {
        world.resource_mut::<Selection>().morph = None;
    }
    world.resource_scope(|world, mut history: Mut<History>| {
        history.revision += 1;
        if !std::mem::replace(&mut history.is_open, true) {
            history.undone.clear();
            history.done.push(Step { label: label.into(), states: Vec::new() });
            let surplus = history.done.len().saturating_sub(MOST_STEPS);
            history.done.drain(..surplus);
            bury(world, &history, Some(entity));
        }
        if let Some(step) = history.done.last_mut()
            && step.states.iter().all(|(known, _)| *known != entity)
        {
            step.states.push((entity, state(world, entity)));
        }
    });
}

/// Spawns an entity of the studio's own, outside the history.
pub fn spawn_unrecorded(world: &mut World, bundle: impl Bundle) -> Entity {
    let serial = world.resource_mut::<History>().next_serial();
    world.spawn((bundle, nodes::Own, serial)).id()
}

pub fn spawn(world: &mut World, bundle: impl Bundle, label: &str) -> Entity {
    let entity = spawn_unrecorded(world, (bundle, Disabled, Deleted));
    record(world, entity, label);
    world.entity_mut(entity).remove::<(Disabled, Deleted)>();
    entity
}

pub fn delete(world: &mut World, entity: Entity, label: &str) {
    record(world, entity, label);
    if let Ok(mut entity) = world.get_entity_mut(entity) {
        entity.insert((Disabled, Deleted));
    }
}

/// Despawns the deleted entities that no step can bring back.
fn bury(world: &mut World, history: &History, spared: Option<Entity>) {
    let mut deleted = world.query_filtered::<Entity, (With<Deleted>, With<Disabled>)>();
    for entity in deleted.iter(world).filter(|&entity| Some(entity) != spared).collect::<Vec<_>>() {
        let mut named = history.done.iter().chain(&history.undone).flat_map(|step| &step.states);
        if named.all(|(known, _)| *known != entity) {
            let _ = world.try_despawn(entity);
        }
    }
}

pub fn forget(world: &mut World) {
    world.resource_scope(|world, mut history: Mut<History>| {
        (history.done, history.undone, history.is_open) = default();
        bury(world, &history, None);
    });
}

pub fn undo(world: &mut World) {
    if let Some(step) = world.resource_mut::<History>().done.pop() {
        let inverse = apply(world, step);
        world.resource_mut::<History>().undone.push(inverse);
    }
}

pub fn redo(world: &mut World) {
    if let Some(step) = world.resource_mut::<History>().undone.pop() {
        let inverse = apply(world, step);
        world.resource_mut::<History>().done.push(inverse);
    }
}

/// Returns the step that leads back.
fn apply(world: &mut World, Step { label, states }: Step) -> Step {
    let now = states.iter().map(|&(entity, _)| (entity, state(world, entity))).collect();
    for (entity, parts) in states {
        if let Ok(mut entity) = world.get_entity_mut(entity) {
            parts.into_iter().for_each(|restore| restore(&mut entity));
        }
    }
    let mut history = world.resource_mut::<History>();
    (history.is_open, history.revision) = (false, history.revision + 1);
    Step { label, states: now }
}
