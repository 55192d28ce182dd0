//! Flames in a Bevy world: the plugin, assets, and the pictures that compositions keep up to date.

mod artworks;
mod asset;
mod backend;
mod budget;
mod drawing;
mod failure;
mod picture;
mod plugin;
mod tiles;

pub use artworks::Artworks;
pub use asset::CompositionRoot;
pub use backend::{ActiveBackend, Backend};
pub use budget::FlameBudget;
pub use failure::FlameFailed;
pub use picture::{Picture, PictureFinished, PictureMode};
pub use plugin::{FlameSystems, FractalFlamesPlugin};

pub(crate) use budget::{Allowance, Share};
pub(crate) use failure::Reporter;
