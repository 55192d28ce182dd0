//! Flames in a Bevy world: the plugin, assets, and the pictures that compositions keep up to date.

mod artworks;
mod asset;
mod backend;
mod budget;
mod canvas;
mod drawing;
mod failure;
mod guard;
mod merge;
mod parameter;
mod picture;
mod plugin;
mod recovery;
mod shape_assets;
mod shape_mesh;
mod surfaces;
mod tiles;
mod variation_files;
mod view;

pub use artworks::Artworks;
pub use asset::CompositionRoot;
pub use backend::{ActiveBackend, Backend};
pub use budget::FlameBudget;
pub use failure::FlameFailed;
pub use parameter::Parameter;
pub use picture::{Picture, PictureFinished, PictureMode, Shutter};
pub use plugin::{FlameSystems, FractalFlamesPlugin};
pub use shape_assets::ShapeRoot;
pub use shape_mesh::ShapeMesh;
pub use surfaces::{ShownOn, Shows};
pub use variation_files::VariationFolder;
pub use view::View;

pub(crate) use artworks::ArtworkWriter;
pub(crate) use asset::{Spawned, loaded};
pub(crate) use budget::{Allowance, Share};
pub(crate) use failure::Reporter;
pub(crate) use plugin::Preparation;
pub(crate) use shape_assets::SpawnedShape;
