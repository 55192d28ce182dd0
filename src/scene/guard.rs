//! Undoes a NaN or an infinity that a system has written, so that all else goes on.

use std::collections::HashSet;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::plugin::require;
use super::{FlameSystems, Preparation, failure, merge};
use crate::error::{FlameError, Result, ensure};
use crate::model::{Composition, Flame, GraphNode, Shape};

pub(super) fn plugin(app: &mut App) {
    let systems = (guard::<Composition>, guard::<Flame>, guard::<GraphNode>, guard::<Shape>).chain();
    require::<Composition, LastGood<Composition>>(app);
    require::<Flame, LastGood<Flame>>(app);
    require::<GraphNode, LastGood<GraphNode>>(app);
    require::<Shape, LastGood<Shape>>(app);
    app.add_systems(PostUpdate, systems.in_set(FlameSystems::Prepare).in_set(Preparation::Guard));
}

trait Guarded: Component<Mutability = Mutable> + Reflect + Clone + Default {
    /// Whether the composition is this entity's parent.
    const IS_CHILD: bool;
    const VALIDATE: fn(&Self) -> Result<()>;
}

impl Guarded for Composition {
    const IS_CHILD: bool = false;
    const VALIDATE: fn(&Self) -> Result<()> = Self::validate;
}

impl Guarded for Flame {
    const IS_CHILD: bool = true;
    const VALIDATE: fn(&Self) -> Result<()> = Self::validate;
}

impl Guarded for GraphNode {
    const IS_CHILD: bool = true;
    // All else is checked with its graph.
    const VALIDATE: fn(&Self) -> Result<()> = |node| {
        let is_finite = node.parameters.values().chain([&node.presence]).all(|number| number.is_finite());
        ensure(is_finite, || "a number is not finite".into())
    };
}

impl Guarded for Shape {
    const IS_CHILD: bool = false;
    const VALIDATE: fn(&Self) -> Result<()> = Self::validate;
}

#[derive(Component, Default)]
struct LastGood<T: Guarded> {
    value: Option<T>,
    /// The paths that have been reported.
    reported: HashSet<String>,
}

type Watched<T> = (Entity, &'static mut T, &'static mut LastGood<T>, Option<&'static ChildOf>);

fn guard<T: Guarded>(mut commands: Commands, mut changed: Query<Watched<T>, Changed<T>>) {
    for (entity, mut value, mut last, parent) in &mut changed {
        if (T::VALIDATE)(&*value).is_ok() {
            last.value = Some(value.clone());
            continue;
        }
        let mended = last.value.as_ref().and_then(|good| merge::mend(value.bypass_change_detection(), good));
        if let Some((path, number)) = mended.filter(|(path, _)| last.reported.insert(path.clone())) {
            let path = path.trim_start_matches('.');
            let error =
                FlameError::Invalid(format!("`{path}` of {entity} was set to {number}, which is ignored"));
            let composition = parent.filter(|_| T::IS_CHILD).map_or(entity, ChildOf::parent);
            failure::report(error, composition, &mut commands);
        }
    }
}
