//! A picture that a node holds, and that is saved with it.

use std::fmt::{self, Debug, Formatter};
use std::io::Cursor;
use std::sync::{Arc, OnceLock};

#[cfg(feature = "bevy")]
use bevy::reflect::{ReflectDeserialize, ReflectSerialize};
use bevy_math::{UVec2, Vec4};
use image::{ImageFormat, ImageReader, RgbaImage};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::limits;
use crate::error::{FlameError, Result};
use crate::math::{from_bytes, premultiplied};

/// A picture of the largest side has so many levels of its mipmap after the first.
const HALVINGS: usize = limits::PICTURE_SIDE.ilog2() as usize;

/// The pixels of a `picture` node, or of a loss node's target. Clones share them. A file holds them as a PNG.
#[derive(Clone)]
#[cfg_attr(
    feature = "bevy",
    derive(bevy::reflect::Reflect),
    type_path = "bevy_fractal_flames",
    reflect(opaque, Clone, Debug, PartialEq, Serialize, Deserialize)
)]
pub struct NodePicture(Arc<Shared>);

struct Shared {
    pixels: RgbaImage,
    /// The PNG, in Base64. A studio saves often.
    text: OnceLock<Result<String>>,
    /// Its mipmap from level 1 on, premultiplied.
    halves: [OnceLock<RgbaImage>; HALVINGS],
}

impl NodePicture {
    /// A picture of sRGB-encoded pixels with straight alpha: four bytes each, row by row from the top.
    ///
    /// # Errors
    /// If the size is 0 or past the limit, or is not that of the bytes.
    pub fn new(size: UVec2, rgba: Vec<u8>) -> Result<Self> {
        let wrong =
            || FlameError::Invalid(format!("the bytes are not those of {}×{} pixels", size.x, size.y));
        Self::from_image(RgbaImage::from_raw(size.x, size.y, rgba).ok_or_else(wrong)?)
    }

    /// [`new`](Self::new), for this package's own crates.
    #[doc(hidden)]
    pub fn from_image(pixels: RgbaImage) -> Result<Self> {
        limits::check_count("the width of a node's picture", pixels.width().into(), limits::PICTURE_SIDE)?;
        limits::check_count("the height of a node's picture", pixels.height().into(), limits::PICTURE_SIDE)?;
        Ok(Self(Arc::new(Shared { pixels, text: OnceLock::new(), halves: Default::default() })))
    }

    /// Its width and height.
    pub fn size(&self) -> UVec2 {
        self.0.pixels.dimensions().into()
    }

    /// Its bytes, as [`new`](Self::new) takes them.
    pub fn rgba(&self) -> &[u8] {
        &self.0.pixels
    }

    /// Its pixels, for this package's own crates.
    #[doc(hidden)]
    pub fn image(&self) -> &RgbaImage {
        &self.0.pixels
    }

    /// Whether the two share their pixels, which is quick to tell.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The size of a level of its mipmap, where level 0 is the picture itself.
    pub(crate) fn size_of_level(&self, level: u32) -> UVec2 {
        self.size().map(|side| side.div_ceil(1 << level))
    }

    /// The last level that it has.
    pub(crate) fn coarsest_level(&self) -> u32 {
        self.size().max_element().ilog2()
    }

    /// Makes a level now, and not as it is first read.
    pub(crate) fn prepare_level(&self, level: u32) {
        _ = self.level(level);
    }

    /// Reads the premultiplied pixels of a level, by their column and row.
    pub(crate) fn level(&self, level: u32) -> impl Fn(u32, u32) -> Vec4 + Sync {
        let pixels = match level.checked_sub(1) {
            Some(finer) => self.0.halves[finer as usize].get_or_init(|| self.halved(finer)),
            None => &self.0.pixels,
        };
        move |x, y| {
            let pixel = from_bytes(pixels[(x, y)].0);
            if level == 0 { premultiplied(pixel) } else { pixel }
        }
    }

    fn halved(&self, level: u32) -> RgbaImage {
        let (read, last, size) =
            (self.level(level), self.size_of_level(level) - 1, self.size_of_level(level + 1));
        RgbaImage::from_fn(size.x, size.y, |x, y| {
            let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter();
            let sum: Vec4 = corners
                .map(|(right, down)| read((2 * x + right).min(last.x), (2 * y + down).min(last.y)))
                .sum();
            (sum * (255.0 / 4.0) + 0.5).to_array().map(|channel| channel as u8).into()
        })
    }

    /// The pixels that a string of a file would be decoded to, by the header of its PNG; or 0 if it holds none.
    pub(crate) fn pixels_in(string: &[u8]) -> u64 {
        /// The Base64 of a PNG's signature, and the letters that it takes up to the end of the height.
        const START: &[u8] = b"iVBORw0KGg";
        const HEADER: usize = 32;
        let text = string.splitn(2, |&byte| byte == b'"').nth(1).filter(|text| text.starts_with(START));
        let header = text.and_then(|text| base64::decode(text.get(..HEADER)?).ok()).unwrap_or_default();
        let sides = header
            .get(16..)
            .map(|sides| sides.as_chunks().0.iter().map(|&side| u64::from(u32::from_be_bytes(side))));
        sides.map_or(0, Iterator::product)
    }

    fn to_text(&self) -> Result<String> {
        let mut png = Cursor::new(Vec::new());
        self.0.pixels.write_to(&mut png, ImageFormat::Png).map_err(FlameError::io)?;
        Ok(base64::encode(png.into_inner()))
    }

    fn from_text(text: String) -> Result<Self> {
        let damaged =
            |cause: &dyn fmt::Display| FlameError::Invalid(format!("a node's picture is damaged: {cause}"));
        let png = base64::decode(&text).map_err(|error| damaged(&error))?;
        let mut reader = ImageReader::with_format(Cursor::new(png), ImageFormat::Png);
        let mut most = image::Limits::no_limits();
        most.max_alloc = Some(4 * limits::TARGET_PIXELS);
        reader.limits(most);
        let picture = Self::from_image(reader.decode().map_err(|error| damaged(&error))?.into_rgba8())?;
        _ = picture.0.text.set(Ok(text));
        Ok(picture)
    }
}

impl PartialEq for NodePicture {
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || self.0.pixels == other.0.pixels
    }
}

impl Debug for NodePicture {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        write!(text, "NodePicture({}×{})", self.size().x, self.size().y)
    }
}

impl Serialize for NodePicture {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(
            self.0.text.get_or_init(|| self.to_text()).as_ref().map_err(serde::ser::Error::custom)?,
        )
    }
}

impl<'de> Deserialize<'de> for NodePicture {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::from_text(String::deserialize(from)?).map_err(serde::de::Error::custom)
    }
}
