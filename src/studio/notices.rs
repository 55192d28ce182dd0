//! The message at the foot of the window.

use std::fmt::Display;

use bevy::prelude::*;

use super::Scratch;
use crate::FlameFailed;

/// The outcome of something that the user asked for, with the reason if it was refused.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The latest message. It stays until the next, or until the user has had time to read it and goes on.
#[derive(Resource, Default)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// When it was first drawn, by egui's clock.
    pub shown_at: Option<f64>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Notice>().add_observer(
        |failed: On<FlameFailed>, scratches: Query<(), With<Scratch>>, mut notice: ResMut<Notice>| {
            if !scratches.contains(failed.entity) {
                *notice = Notice { text: failed.error.to_string(), is_error: true, shown_at: None };
            }
        },
    );
}

pub fn tell(world: &mut World, text: impl Display) {
    *world.resource_mut() = Notice { text: text.to_string(), is_error: false, shown_at: None };
}

pub fn complain(world: &mut World, text: impl Display) {
    *world.resource_mut() = Notice { text: text.to_string(), is_error: true, shown_at: None };
}

/// Does something, and shows the reason if it fails.
pub fn attempt<T>(world: &mut World, action: impl FnOnce(&mut World) -> Outcome<T>) -> Option<T> {
    action(world).map_err(|reason| complain(world, reason)).ok()
}
