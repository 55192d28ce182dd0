//! Picture files, as Bevy's images.

use std::path::Path;

use bevy::image::Image;

use crate::error::Result;
use crate::{FlameFile, Gradient, format, in_bevy};

/// Reads a PNG, JPEG, WebP, GIF, TIFF or BMP: by its contents, the right way up, and in sRGB.
/// Bevy's asset server heeds neither a picture's rotation nor its colour profile.
///
/// ```
/// let picture = bevy_fractal_flames::load_picture("assets/chelsea.jpg")?;
/// assert!(picture.width() > picture.height());
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
///
/// # Errors
/// Names the file and the cause if it is missing, empty, damaged or past the limit.
pub fn load_picture(path: impl AsRef<Path>) -> Result<Image> {
    format::load_picture(path).map(in_bevy::to_image)
}

/// A gradient of up to eight of a picture's colours, in the order in which they blend best. Vivid and light colours
/// count for more than greys and shadows.
///
/// # Errors
/// If the picture is wholly transparent, or in a format that [`save_picture`] does not take.
pub fn gradient_from_picture(picture: &Image) -> Result<Gradient> {
    Gradient::from_pixels(&in_bevy::to_picture(picture.clone())?.into_rgba8())
}

/// Writes the image of a [`Picture`](crate::Picture), or any 8-bit RGBA one, whole or not at all, in the format
/// that the extension names. A PNG or a TIFF keeps 16 bits, and an `.exr` keeps floats.
///
/// # Errors
/// Names the file and the cause. Any old file is then as it was.
pub fn save_picture(picture: &Image, path: impl AsRef<Path>) -> Result<()> {
    let picture = in_bevy::to_picture(picture.clone()).map_err(|error| error.in_file(&path))?;
    format::save_picture(&picture, path)
}

/// Like [`save_picture`], and a PNG also holds `flames`, so that [`FlameFile::load`] opens it. Other formats
/// hold only the picture. [`FlameFile::with_variations`] adds the variations of your own that it needs.
///
/// # Errors
/// Names the file and the cause. Any old file is then as it was.
pub fn save_picture_with_flame(picture: &Image, flames: &FlameFile, path: impl AsRef<Path>) -> Result<()> {
    let picture = in_bevy::to_picture(picture.clone()).map_err(|error| error.in_file(&path))?;
    flames.save_picture(&picture, path)
}
