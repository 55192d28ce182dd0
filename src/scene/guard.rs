//! Undoes a NaN or an infinity that a system has written, so that all else goes on.

use std::collections::HashSet;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::plugin::require;
use super::{FlameSystems, Preparation, failure, merge};
use crate::error::{FlameError, Result};
use crate::model::{Composition, Flame, Shape};

pub(super) fn plugin(app: &mut App) {
    let systems = (guard::<Composition>, guard::<Flame>, guard::<Shape>).chain();
    require::<Composition, LastGood<Composition>>(app);
    require::<Flame, LastGood<Flame>>(app);
    require::<Shape, LastGood<Shape>>(app);
    app.add_systems(PostUpdate, systems.in_set(FlameSystems::Prepare).in_set(Preparation::Guard));
}

trait Guarded: Component<Mutability = Mutable> + Reflect + Clone + Default {
    /// Whether the composition is this entity's parent.
    const IS_LAYER: bool;
    const VALIDATE: fn(&Self) -> Result<()>;
}

impl Guarded for Composition {
    const IS_LAYER: bool = false;
    const VALIDATE: fn(&Self) -> Result<()> = Self::validate;
}

impl Guarded for Flame {
    const IS_LAYER: bool = true;
    const VALIDATE: fn(&Self) -> Result<()> = Self::validate;
}

impl Guarded for Shape {
    const IS_LAYER: bool = false;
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
            let composition = parent.filter(|_| T::IS_LAYER).map_or(entity, ChildOf::parent);
            failure::report(error, composition, &mut commands);
        }
    }
}
