//! Learning: the recipes that guide it, where it starts, and the session that turns them into jobs.

mod banner;
mod contrast;
mod crossing_guard;
mod exact;
mod figure_search;
mod motif;
mod progress;
pub mod recipe;
mod restarts;
mod session;
mod settings;
pub mod shape;
mod start;
mod target;

pub use progress::LearnProgress;
pub use recipe::Recipe;
pub use session::{Context, Session};
pub use settings::LearnSettings;
pub use target::{Pixels, Target};
