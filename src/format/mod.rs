//! Files: `.flame.ron`, flam3's XML, pictures and films.

mod atomic;
mod film;
mod flam3;
mod flame_file;
mod native;
mod picture;
mod svg;

pub use film::Film;
pub use flame_file::FlameFile;
pub(crate) use picture::srgb_image;
pub use picture::{load_picture, save_picture};
