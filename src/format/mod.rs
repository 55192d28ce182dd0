//! Files: `.flame.ron`, flam3's XML, pictures, films and meshes.

mod atomic;
mod film;
mod flam3;
mod flame_file;
mod mesh;
mod native;
mod picture;
mod svg;
pub(crate) mod text;

pub use film::Film;
pub use flame_file::FlameFile;
pub(crate) use picture::srgb_image;
pub use picture::{load_picture, save_picture};
