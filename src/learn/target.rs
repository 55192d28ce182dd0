//! The picture to learn, and its resampling to the size at which it is compared.

use std::sync::Arc;

use bevy::color::ColorToComponents;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use crate::error::{FlameError, Result, ensure};
use crate::model::{limits, with_long_side};
use crate::plan::{Goal, GoalTexture};

/// Premultiplied, sRGB-encoded pixels.
#[derive(Clone, PartialEq)]
pub(crate) struct Pixels {
    pub size: UVec2,
    pub values: Vec<Vec4>,
}

impl Pixels {
    /// Reads an image, averaged down to a long side of `most` pixels if it is larger.
    pub fn read(image: &Image, most: u32) -> Result<Self> {
        let size = image.size();
        limits::check_count(
            "the number of pixels in the target",
            size.as_u64vec2().element_product(),
            limits::TARGET_PIXELS,
        )?;
        let unreadable = |cause: &dyn std::fmt::Display| {
            FlameError::Invalid(format!("the target's pixels cannot be read: {cause}"))
        };
        let data = image.data.as_deref().ok_or_else(|| unreadable(&"they are not in main memory"))?;
        let format = image.texture_descriptor.format;
        let pixel_bytes = format.block_copy_size(None).unwrap_or(1) as usize;
        ensure(
            format.is_compressed() || data.len() >= size.element_product() as usize * pixel_bytes,
            || "the target has fewer pixels than its size says".into(),
        )?;
        image.get_color_at(0, 0).map_err(|error| unreadable(&error))?;
        let pixel = |x: u32, y: u32| {
            let at = (y * size.x + x) as usize * pixel_bytes;
            let byte = |index: usize| f32::from(data[at + index]) / 255.0;
            let word = |index: usize| {
                f32::from(u16::from_le_bytes([data[at + 2 * index], data[at + 2 * index + 1]])) / 65_535.0
            };
            // Bevy loads grey and 16-bit files into these formats with their values still encoded.
            let color = match format {
                TextureFormat::Rgba8UnormSrgb => Vec4::new(byte(0), byte(1), byte(2), byte(3)),
                TextureFormat::Rgba16Unorm => Vec4::new(word(0), word(1), word(2), word(3)),
                TextureFormat::R16Uint | TextureFormat::R16Unorm => Vec3::splat(word(0)).extend(1.0),
                TextureFormat::Rg16Uint => Vec3::splat(word(0)).extend(word(1)),
                _ => image.get_color_at(x, y).map_or(Vec4::ZERO, |color| {
                    color.to_srgba().to_vec4().map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 })
                }),
            };
            color.with_w(1.0) * color.w
        };
        Ok(resample(size, with_long_side(size, size.max_element().min(most)), pixel))
    }

    pub fn resized(&self, size: UVec2) -> Self {
        if size == self.size {
            return self.clone();
        }
        resample(self.size, size, |x, y| self.values[(y * self.size.x + x) as usize])
    }
}

/// Each new pixel is the mean of the area that it covers.
fn resample(from: UVec2, to: UVec2, pixel: impl Fn(u32, u32) -> Vec4) -> Pixels {
    let covers = |from: u32, to: u32| -> Vec<Vec<(u32, f32)>> {
        let step = f64::from(from) / f64::from(to);
        let cover = |index: u32| {
            let (start, end) = (f64::from(index) * step, f64::from(index + 1) * step);
            let share =
                |old: u32| (old, ((end.min(f64::from(old + 1)) - start.max(f64::from(old))) / step) as f32);
            (start as u32..(end.ceil() as u32).min(from)).map(share).collect()
        };
        (0..to).map(cover).collect()
    };
    let (columns, rows) = (covers(from.x, to.x), covers(from.y, to.y));
    let mut values = vec![Vec4::ZERO; to.element_product() as usize];
    for (values, rows) in values.chunks_mut(to.x as usize).zip(&rows) {
        for &(y, row_share) in rows {
            for (value, columns) in values.iter_mut().zip(&columns) {
                *value += row_share * columns.iter().map(|&(x, share)| share * pixel(x, y)).sum::<Vec4>();
            }
        }
    }
    Pixels { size: to, values }
}

/// The target and its mask, kept no larger than they are ever compared.
#[derive(Clone)]
pub(crate) struct Target {
    /// The size of the original, which has the exact aspect.
    pub size: UVec2,
    pub pixels: Arc<Pixels>,
    mask: Option<Arc<Pixels>>,
    /// Where the pixels are, if they are on the GPU alone.
    pub texture: Option<AssetId<Image>>,
}

impl Target {
    pub fn new(image: &Image, mask: Option<&Image>, long_side: u32) -> Result<Self> {
        Self::masked(image.size(), Pixels::read(image, long_side)?, mask, None)
    }

    /// To all but the GPU, it is plain grey.
    pub fn on_device(id: AssetId<Image>, size: UVec2, mask: Option<&Image>) -> Result<Self> {
        Self::masked(
            size,
            Pixels { size: UVec2::ONE, values: vec![Vec3::splat(0.5).extend(1.0)] },
            mask,
            Some(id),
        )
    }

    fn masked(
        size: UVec2,
        pixels: Pixels,
        mask: Option<&Image>,
        texture: Option<AssetId<Image>>,
    ) -> Result<Self> {
        let mask = mask.map(|mask| Pixels::read(mask, limits::RESOLUTION as u32)).transpose()?;
        let is_blank =
            mask.as_ref().is_some_and(|mask| mask.values.iter().all(|&value| brightness(value) <= 0.0));
        ensure(!is_blank, || "the mask is black all over, so no part of the target would count".into())?;
        Ok(Self { size, pixels: Arc::new(pixels), mask: mask.map(Arc::new), texture })
    }

    pub fn is_transparent(&self) -> bool {
        self.pixels.values.iter().any(|pixel| pixel.w < 0.99)
    }

    /// The target over a background, with a given long side.
    pub fn goal(&self, long_side: u32, background: Srgba) -> Goal {
        let size = with_long_side(self.size, long_side);
        let background = background.to_vec4().clamp(Vec4::ZERO, Vec4::ONE);
        let below = background.with_w(1.0) * background.w;
        let pixels = self
            .pixels
            .resized(size)
            .values
            .into_iter()
            .map(|pixel| pixel + (1.0 - pixel.w) * below)
            .collect();
        let weights: Vec<f32> = match &self.mask {
            Some(mask) => mask.resized(size).values.into_iter().map(brightness).collect(),
            None => vec![1.0; size.element_product() as usize],
        };
        let total: f32 = weights.iter().sum();
        let texture = self.texture.map(|id| GoalTexture { id, below, footprint: 1.0 });
        Goal { size, pixels, weights: weights.iter().map(|weight| weight / total).collect(), texture }
    }
}

/// Gives a goal the blur that the splat gives our picture. Against a sharp goal, flames learn to
/// overdo their contrast, which shows once they are drawn larger.
pub(super) fn blurred(mut goal: Goal) -> Goal {
    /// The splat's share in each neighbour: `exp(-2) / (1 + 2 exp(-2))`.
    const NEIGHBOUR: f32 = 0.107;
    if let Some(texture) = &mut goal.texture {
        // The box of the same variance.
        texture.footprint = (1.0 + 24.0 * NEIGHBOUR).sqrt();
    }
    let size = goal.size.as_ivec2();
    for axis in [IVec2::X, IVec2::Y] {
        let at = |pixel: IVec2| {
            goal.pixels[pixel.clamp(IVec2::ZERO, size - 1).dot(IVec2::new(1, size.x)) as usize]
        };
        let blend =
            |pixel: IVec2| at(pixel).lerp(at(pixel - axis).midpoint(at(pixel + axis)), 2.0 * NEIGHBOUR);
        goal.pixels = (0..size.element_product())
            .map(|index| blend(IVec2::new(index % size.x, index / size.x)))
            .collect();
    }
    goal
}

fn brightness(pixel: Vec4) -> f32 {
    pixel.truncate().element_sum() / 3.0
}
