//! Saving a picture with its flame in it.

use std::path::Path;

use clap::Args;
use fractal_flames_engine::FlameFile;
use fractal_flames_engine::format::save_picture;
use image::DynamicImage;

use crate::Result;

#[derive(Args, Clone, Copy)]
pub struct Saving {
    /// Do not put the flame in a PNG. With it, the PNG opens as a flame file
    #[arg(long)]
    no_flame: bool,
}

impl Saving {
    pub fn save(self, picture: &DynamicImage, flames: &FlameFile, path: &Path) -> Result<()> {
        Ok(if self.no_flame { save_picture(picture, path) } else { flames.save_picture(picture, path) }?)
    }
}
