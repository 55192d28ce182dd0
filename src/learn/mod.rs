//! Learning: the components that ask for it, the recipes that guide it, and the system that steps it.

mod components;
mod recipe;
mod search;
mod session;
mod start;
mod systems;
mod target;

pub use components::{Learn, LearnFinished, LearnProgress};
pub use recipe::Recipe;

pub(crate) use systems::{Learning, plugin};

pub(crate) fn tune(name: &str, default: f32) -> f32 {
    std::env::var(format!("T_{name}")).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}
