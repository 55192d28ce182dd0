//! Reading picture files.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use bevy_math::prelude::*;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbaImage};

use super::color::{self, Profile};
use super::marks;
use super::tiff_file::Tiff;
use crate::error::{FlameError, Result, ensure};
use crate::model::{NodePicture, limits};

/// Reads a PNG, JPEG, WebP, GIF, TIFF or BMP: by its contents, the right way up, and in sRGB.
///
/// # Errors
/// Names the file and the cause if it is missing, empty, damaged or past the limit.
pub fn load_picture(path: impl AsRef<Path>) -> Result<RgbaImage> {
    let path = path.as_ref();
    // A decoder's panic on a damaged file must not end the app.
    let read = std::panic::catch_unwind(|| read(path));
    read.unwrap_or_else(|_| Err(FlameError::Invalid("the picture is damaged".into())))
        .map_err(|error| error.in_file(path))
}

impl NodePicture {
    /// Reads a PNG, JPEG, WebP, GIF, TIFF or BMP: by its contents, the right way up, and in sRGB.
    ///
    /// # Errors
    /// Names the file and the cause if it is missing, empty, damaged or past the limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_image(load_picture(&path)?).map_err(|error| error.in_file(path))
    }
}

fn read(path: &Path) -> Result<RgbaImage> {
    let format = format_of(path)?;
    let tiff = (format == ImageFormat::Tiff).then(|| Tiff::open(path)).flatten();
    let picture = tiff.map_or_else(|| read_other(path, format), |tiff| read_tiff(path, tiff))?;
    Ok(picture.into_rgba8())
}

pub(super) fn check_size(size: UVec2) -> Result<UVec2> {
    let pixels = size.as_u64vec2().element_product();
    limits::check_count("the number of pixels in the picture", pixels, limits::TARGET_PIXELS).map(|()| size)
}

fn decoder(path: &Path, format: ImageFormat) -> Result<impl ImageDecoder> {
    let mut reader = ImageReader::with_format(BufReader::new(File::open(path)?), format);
    let mut most = image::Limits::no_limits();
    most.max_alloc = Some(32 * limits::TARGET_PIXELS);
    reader.limits(most);
    reader.into_decoder().map_err(unreadable)
}

fn read_tiff(path: &Path, mut tiff: Tiff) -> Result<DynamicImage> {
    let (size, orientation) = (check_size(tiff.size())?, tiff.orientation());
    let profile = tiff.profile().and_then(|bytes| Profile::read(&bytes));
    let is_premultiplied = tiff.is_premultiplied();
    let ours = match &profile {
        Some(profile) if profile.is_for_inks() => tiff.inks().and_then(|inks| profile.print(&inks, size)),
        _ => tiff.unusual(),
    };
    let picture = match ours {
        Some(picture) => picture,
        None => DynamicImage::from_decoder(decoder(path, ImageFormat::Tiff)?).map_err(unreadable)?,
    };
    let picture = if is_premultiplied { color::divide_by_alpha(picture) } else { picture };
    Ok(as_seen(picture, profile, orientation))
}

fn read_other(path: &Path, format: ImageFormat) -> Result<DynamicImage> {
    let mut decoder = decoder(path, format)?;
    let size = check_size(decoder.dimensions().into())?;
    if format == ImageFormat::Jpeg {
        check_jpeg_ends(&std::fs::read(path)?)?;
    }
    let orientation = decoder.orientation().map_err(unreadable)?;
    let profile = decoder.icc_profile().ok().flatten().and_then(|bytes| Profile::read(&bytes));
    let printed = profile
        .as_ref()
        .filter(|profile| profile.is_for_inks())
        .and_then(|profile| profile.print(&color::jpeg_inks(BufReader::new(File::open(path).ok()?))?, size));
    let picture = printed.map_or_else(|| DynamicImage::from_decoder(decoder), Ok).map_err(unreadable)?;
    Ok(as_seen(picture, profile, orientation))
}

fn as_seen(picture: DynamicImage, profile: Option<Profile>, orientation: Orientation) -> DynamicImage {
    let mut picture = profile.iter().fold(picture, |picture, profile| profile.apply(picture));
    picture.apply_orientation(orientation);
    picture
}

fn format_of(path: &Path) -> Result<ImageFormat> {
    /// These are TIFFs, of which a decoder would give only the thumbnail.
    const RAW: [&str; 7] = ["dng", "nef", "nrw", "arw", "pef", "srw", "3fr"];
    let mut head = Vec::new();
    File::open(path)?.take(marks::HEAD).read_to_end(&mut head)?;
    ensure(!head.is_empty(), || "the file is empty".into())?;
    let format = marks::picture_format(&head);
    let is_raw = format == Some(ImageFormat::Tiff)
        && path.extension().is_some_and(|its| RAW.iter().any(|raw| its.eq_ignore_ascii_case(raw)));
    match marks::foreign_picture(&head).or(is_raw.then_some("a camera's raw file")) {
        Some(name) => Err(FlameError::Invalid(format!(
            "this is {name}, which cannot be read; export it as a PNG or a JPEG, or convert it with ImageMagick"
        ))),
        None => format.ok_or_else(|| {
            FlameError::Invalid(
                "this is not a picture in a known format (PNG, JPEG, WebP, GIF, TIFF or BMP)".into(),
            )
        }),
    }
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

pub(super) fn unreadable(error: ImageError) -> FlameError {
    FlameError::Invalid(match error {
        ImageError::Unsupported(cause) => {
            format!("this kind of picture cannot be read; save it as a PNG or a JPEG ({cause})")
        }
        other => format!("the picture is damaged: {}", other.to_string().trim().replace('\n', " ")),
    })
}
