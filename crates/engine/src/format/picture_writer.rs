//! Writing picture files.
//!
//! A picture of integers is in sRGB, and one of floats in linear light. Both have straight alpha.

use std::borrow::Cow;
use std::io::{Seek, Write};
use std::path::Path;

use bevy_color::{ColorToComponents, LinearRgba, Srgba};
use bevy_math::UVec2;
use image::codecs::jpeg::JpegEncoder;
use image::{ColorType, DynamicImage, ImageFormat, Rgba32FImage, RgbaImage};

use super::{atomic, png_text, write_exr};
use crate::error::{FlameError, Result, ensure};

/// Out of 100. The usual 75 puts ripples beside a flame's thin lines.
const JPEG_QUALITY: u8 = 95;

/// The format that a picture's name asks for.
///
/// # Errors
/// Lists the endings, if it has none of them.
pub fn format_to_write(path: &Path) -> Result<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, OpenExr, Png, Tiff, WebP};
    let format = ImageFormat::from_path(path).ok();
    let format = format.filter(|format| matches!(format, Png | Jpeg | WebP | Gif | Tiff | Bmp | OpenExr));
    format.ok_or_else(|| {
        FlameError::Invalid("the name must end in .png, .jpg, .webp, .gif, .tiff, .bmp or .exr".into())
    })
}

/// Writes a picture, whole or not at all, in the format that the extension names.
///
/// # Errors
/// Names the file and the cause. Any old file is then as it was.
pub fn save_picture(picture: &DynamicImage, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    atomic::write_file(path, |file| write_picture(picture, format_to_write(path)?, None, file))
}

/// Writes a picture with as many of its bits as the format holds. A PNG also gets `ron`, the text of a `.flame.ron`.
///
/// # Errors
/// If a JPEG would be transparent, or the writer fails.
pub fn write_picture(
    picture: &DynamicImage,
    format: ImageFormat,
    ron: Option<&str>,
    file: &mut (impl Write + Seek),
) -> Result<()> {
    let is_float = matches!(picture.color(), ColorType::Rgb32F | ColorType::Rgba32F);
    if format == ImageFormat::OpenExr {
        return write_whole_exr(picture, is_float, file);
    }
    let picture = if is_float { Cow::Owned(in_srgb(picture).into()) } else { Cow::Borrowed(picture) };
    let is_opaque = match picture.as_rgba8() {
        Some(pixels) => pixels.pixels().all(|pixel| pixel[3] == u8::MAX),
        None => picture.to_rgba16().pixels().all(|pixel| pixel[3] == u16::MAX),
    };
    ensure(is_opaque || format != ImageFormat::Jpeg, || "a JPEG cannot be transparent; write a .png".into())?;
    let is_deep = picture.color().bytes_per_pixel() > picture.color().channel_count()
        && matches!(format, ImageFormat::Png | ImageFormat::Tiff);
    let mut stored: DynamicImage = match (is_deep, is_opaque) {
        (false, true) => picture.to_rgb8().into(),
        (false, false) => picture.to_rgba8().into(),
        (true, true) => picture.to_rgb16().into(),
        (true, false) => picture.to_rgba16().into(),
    };
    stored.as_mut_rgba8().filter(|_| format == ImageFormat::Gif).into_iter().for_each(round_alpha);
    match format {
        ImageFormat::Png => write_png(&stored, is_deep, ron, file).map_err(FlameError::io),
        ImageFormat::Jpeg => stored
            .write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
            .map_err(FlameError::io),
        _ => stored.write_to(file, format).map_err(FlameError::io),
    }
}

fn in_srgb(linear: &DynamicImage) -> Rgba32FImage {
    let mut floats = linear.to_rgba32f();
    floats
        .pixels_mut()
        .for_each(|pixel| pixel.0 = Srgba::from(LinearRgba::from_f32_array(pixel.0)).to_f32_array());
    floats
}

/// A band at a time, so that no copy of the picture is made.
fn write_whole_exr(picture: &DynamicImage, is_linear: bool, file: &mut (impl Write + Seek)) -> Result<()> {
    const BAND_ROWS: u32 = 64;
    let (width, height) = (picture.width(), picture.height());
    write_exr(UVec2::new(width, height), file, |tiles| {
        (0..height).step_by(BAND_ROWS as usize).try_for_each(|top| {
            let band = picture.crop_imm(0, top, width, BAND_ROWS).into_rgba32f();
            tiles.add(UVec2::new(0, top), band.dimensions().into(), |x, y| match band[(x, y)].0 {
                color if is_linear => color,
                color => LinearRgba::from(Srgba::from_f32_array(color)).to_f32_array(),
            })
        })
    })
}

/// A GIF's pixel is either opaque or clear. Its encoder would show even the faintest at full strength.
pub(super) fn round_alpha(picture: &mut RgbaImage) {
    for pixel in picture.pixels_mut() {
        pixel.0 = if pixel[3] < 128 { [0; 4] } else { [pixel[0], pixel[1], pixel[2], u8::MAX] };
    }
}

/// `image` cannot say that a PNG is in sRGB, and without that a wide-gamut screen shows it too vivid.
fn write_png(
    picture: &DynamicImage,
    is_deep: bool,
    ron: Option<&str>,
    file: impl Write,
) -> Result<(), png::EncodingError> {
    let mut encoder = png::Encoder::new(file, picture.width(), picture.height());
    encoder.set_color(if picture.has_alpha() { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_depth(if is_deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    encoder.set_compression(png::Compression::Fast);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    if let Some(ron) = ron {
        png_text::write(ron, &mut writer)?;
    }
    if is_deep {
        let words = picture.as_bytes().as_chunks().0.iter().map(|&word| u16::from_ne_bytes(word));
        writer.write_image_data(&words.flat_map(u16::to_be_bytes).collect::<Vec<u8>>())?;
    } else {
        writer.write_image_data(picture.as_bytes())?;
    }
    writer.finish()
}
