//! Shapes in the studio: adding one, and its learning.

use bevy::prelude::*;

use super::nodes::{self, Kind};
use super::{history, selection};
use crate::studio::notices::Outcome;
use crate::{LearnFinished, LearnProgress, LearnShape, Shape, ShapeMesh, Triangles};

/// How a shape learns, while it does not. Its mesh is not saved with the file.
#[derive(Component, Clone)]
pub struct ShapeSettings(pub LearnShape);

pub fn add(world: &mut World, shape: Shape) -> Entity {
    let entity = history::spawn(world, shape, "adding a shape");
    selection::select(world, Kind::Shape.of(entity));
    entity
}

/// Gives a mesh to the selected shape, or else to a new one, and learns it from the start.
pub fn learn_mesh(world: &mut World, mesh: Triangles, name: String) -> Outcome {
    let entity = selection::get(world).shape().unwrap_or_else(|| add(world, Shape::default()));
    history::touch(world, entity, "choosing a mesh");
    world.entity_mut(entity).insert(ShapeSettings(LearnShape::from_triangles(mesh)));
    world.get_mut::<Shape>(entity).ok_or(nodes::GONE)?.name = name;
    start(world, entity, true)
}

pub fn is_running(world: &World, entity: Entity) -> bool {
    world.get::<LearnShape>(entity).is_some()
        && world.get::<LearnProgress>(entity).is_some_and(|its| !its.finished)
}

/// A run is one step of the history. One that is `fresh` places new roots.
pub fn start(world: &mut World, entity: Entity, is_fresh: bool) -> Outcome {
    let ShapeSettings(settings) = world.get(entity).cloned().ok_or("Choose a mesh first.")?;
    history::touch(world, entity, "learning a shape");
    if is_fresh && let Some(mut shape) = world.get_mut::<Shape>(entity) {
        let (name, color) = (shape.name.clone(), shape.color);
        *shape = Shape::default();
        (shape.name, shape.color) = (name, color);
    }
    world.entity_mut(entity).insert(settings);
    Ok(())
}

pub fn toggle(world: &mut World, entity: Entity) -> Outcome {
    if !is_running(world, entity) {
        return start(world, entity, false);
    }
    world.get_mut(entity).into_iter().for_each(|mut learn: Mut<LearnShape>| learn.paused ^= true);
    Ok(())
}

pub fn stop(world: &mut World, entity: Entity) {
    world.get_entity_mut(entity).into_iter().for_each(|mut entity| _ = entity.remove::<LearnShape>());
}

/// What a shape learns is work that is not saved yet.
pub fn plugin(app: &mut App) {
    type Learned = (With<ShapeSettings>, With<LearnShape>, Changed<Shape>);
    app.world_mut().register_bundle::<(Shape, ShapeMesh)>();
    app.add_systems(First, |learned: Query<(), Learned>, mut history: ResMut<history::History>| {
        history.revision += learned.iter().count() as u64;
    })
    .add_observer(
        |finished: On<LearnFinished>, ours: Query<(), With<ShapeSettings>>, mut commands: Commands| {
            if ours.contains(finished.entity) {
                commands.entity(finished.entity).try_remove::<LearnShape>();
            }
        },
    );
}
