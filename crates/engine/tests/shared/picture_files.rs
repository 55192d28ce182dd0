//! A picture, and ImageMagick to write it in other ways.

use image::{Rgb, RgbImage};

use crate::folder::{Folder, said};

/// A folder with `clean.png`, a smooth picture that is alike in no two directions.
pub fn with_clean() -> Folder {
    let folder = Folder::new();
    let color = |x: u32, y: u32| Rgb([40 + 3 * x, 200 - 3 * y, 60 + x + 2 * y].map(|level| level as u8));
    RgbImage::from_fn(64, 48, color).save(folder.path("clean.png")).unwrap();
    folder
}

/// `$P` is a folder of colour profiles.
pub fn magick(folder: &Folder, arguments: &str) {
    let output = folder.shell(&format!("P=/usr/share/color/icc/ghostscript; convert {arguments}"));
    assert!(output.status.success(), "{arguments}: {}", said(&output));
}
