//! How much each pixel of a picture stands out from its background.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use crate::error::{Result, ensure};
use crate::math::{over, premultiplied};
use crate::plan::Goal;

pub struct Contrast {
    pub background: Srgba,
    /// Over the background, premultiplied.
    pub pixels: Vec<Vec4>,
    /// The distance of each from the background; 0 where it is masked.
    pub values: Vec<f32>,
    pub highest: f32,
}

impl Contrast {
    /// Unless it is fixed, the background is the median of the picture's border. A blank picture is refused.
    pub fn new(goal: &Goal, fixed_background: Option<Srgba>) -> Result<Self> {
        let mut border = goal.border();
        border.sort_by(|a, b| a.element_sum().total_cmp(&b.element_sum()));
        let background =
            fixed_background.map_or(border[border.len() / 2], |color| premultiplied(color.to_vec4()));
        let pixels: Vec<Vec4> = goal.pixels.iter().map(|&pixel| over(pixel, background)).collect();
        let contrast = |(pixel, &weight): (&Vec4, &f32)| f32::from(weight > 0.0) * pixel.distance(background);
        let values: Vec<f32> = pixels.iter().zip(&goal.weights).map(contrast).collect();
        let highest = values.iter().copied().fold(0.0, f32::max);
        check_not_blank(highest)?;
        Ok(Self {
            background: fixed_background.unwrap_or(unpremultiplied(background)),
            pixels,
            values,
            highest,
        })
    }
}

/// A premultiplied colour, with straight alpha.
pub fn unpremultiplied(color: Vec4) -> Srgba {
    /// Keeps the quotient finite where the colour is transparent.
    const LEAST_ALPHA: f32 = 1e-3;
    Srgba::from_vec4((color / color.w.max(LEAST_ALPHA)).with_w(color.w).clamp(Vec4::ZERO, Vec4::ONE))
}

/// `contrast` is the most by which a pixel differs from the others.
pub fn check_not_blank(contrast: f32) -> Result<()> {
    /// About five levels of an 8-bit channel. Less is more likely noise than a figure.
    const LEAST_CONTRAST: f32 = 0.02;
    ensure(contrast > LEAST_CONTRAST, || {
        "the target is blank: it is one colour all over, so there is nothing to fit".into()
    })
}
