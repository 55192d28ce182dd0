//! Picture files.

use std::path::Path;

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbaImage};

use super::atomic;
use crate::error::{FlameError, Result, ensure};
use crate::model::limits;

/// Reads a PNG, JPEG, WebP, GIF, TIFF or BMP, by its contents and the right way up.
///
/// # Errors
/// Names the file and the cause if it is missing, empty, damaged or past the limit.
pub fn load_picture(path: impl AsRef<Path>) -> Result<Image> {
    let read = || {
        ensure(std::fs::metadata(&path)?.len() > 0, || "the file is empty".into())?;
        let mut reader =
            ImageReader::new(std::io::BufReader::new(std::fs::File::open(&path)?)).with_guessed_format()?;
        reader.no_limits();
        let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
        let mut decoder = reader.into_decoder().map_err(unreadable)?;
        let (width, height) = decoder.dimensions();
        limits::check_count(
            "the number of pixels in the picture",
            u64::from(width) * u64::from(height),
            limits::TARGET_PIXELS,
        )?;
        if is_jpeg {
            check_jpeg_ends(&std::fs::read(&path)?)?;
        }
        let orientation = decoder.orientation().map_err(unreadable)?;
        let mut picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
        picture.apply_orientation(orientation);
        let size = UVec2::new(picture.width(), picture.height());
        Ok(srgb_image(size, picture.into_rgba8().into_raw()))
    };
    read().map_err(|error: FlameError| error.in_file(&path))
}

/// The decoder fills the missing part of a cut-off JPEG with grey, which must not become a target.
fn check_jpeg_ends(bytes: &[u8]) -> Result<()> {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: u8 = 0xd9;
    // Step over the headers by their lengths: they may hold a thumbnail with markers of its own.
    let mut at = 2;
    while let Some(&[0xff, marker, high, low]) = bytes.get(at..at + 4)
        && marker != START_OF_SCAN
    {
        at += if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
    }
    let ends = bytes.get(at..).unwrap_or_default().windows(2).any(|pair| pair == [0xff, END_OF_IMAGE]);
    ensure(ends, || "the picture is damaged: the JPEG is cut off before its end".into())
}

fn unreadable(error: ImageError) -> FlameError {
    FlameError::Invalid(match error {
        ImageError::Unsupported(_) => {
            "this is not a picture in a known format (PNG, JPEG, WebP, GIF, TIFF or BMP)".into()
        }
        other => format!("the picture is damaged: {}", other.to_string().trim().replace('\n', " ")),
    })
}

/// Writes an 8-bit RGBA picture, whole or not at all, in the format that the extension names.
///
/// # Errors
/// Names the file and the cause. Any old file is then as it was.
pub fn save_picture(picture: &Image, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    atomic::write_file(path, |file| {
        let format = ImageFormat::from_path(path).ok().filter(ImageFormat::writing_enabled);
        let format = format.ok_or_else(|| {
            FlameError::Invalid("the name must end in .png, .jpg, .webp, .gif, .tiff or .bmp".into())
        })?;
        let is_rgba = picture.texture_descriptor.format.remove_srgb_suffix() == TextureFormat::Rgba8Unorm;
        let pixels = picture
            .data
            .clone()
            .filter(|_| is_rgba)
            .and_then(|data| RgbaImage::from_raw(picture.width(), picture.height(), data));
        let pixels = pixels
            .ok_or_else(|| FlameError::Invalid("the image has no 8-bit RGBA pixels in main memory".into()))?;
        let is_opaque = pixels.pixels().all(|pixel| pixel[3] == u8::MAX);
        ensure(is_opaque || format != ImageFormat::Jpeg, || {
            "a JPEG cannot be transparent; write a .png".into()
        })?;
        let pixels = DynamicImage::from(pixels);
        let pixels = if is_opaque { pixels.into_rgb8().into() } else { pixels };
        pixels.write_to(file, format).map_err(|error| FlameError::Io(error.to_string()))
    })
}

/// An image of sRGB-encoded pixels with straight alpha, row by row.
pub(crate) fn srgb_image(size: UVec2, rgba: Vec<u8>) -> Image {
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    Image::new(
        extent,
        TextureDimension::D2,
        rgba,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    )
}
