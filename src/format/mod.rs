//! Files: `.flame.ron`, flam3's XML, and pictures.

mod atomic;
mod flam3;
mod flame_file;
mod native;
mod picture;

pub use flame_file::FlameFile;
pub(crate) use picture::srgb_image;
pub use picture::{load_picture, save_picture};
