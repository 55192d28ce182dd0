//! Giving a layer another palette, so that it shows in a motif's copies too.

use bevy_color::prelude::*;
use bevy_math::{FloatExt, Vec3};

use crate::math::{luma, nearest};
use crate::model::{Flame, MotifCopy, Palette};

/// A background with less luma than this is dark.
const DARK: f32 = 0.4;
/// At least this much of the palette shows within each copy.
const LEAST_OWN_COLORS: f32 = 0.25;

impl Flame {
    /// Gives it the colours of `palette`, if it has a palette or copies. Returns whether it has.
    ///
    /// Copies get a gradient map: the lightest takes the palette's lightest colour, and so on, so a learned picture keeps
    /// its light and shade. `background` is the composition's. On a dark one, shadows still fade to black.
    pub fn recolor(&mut self, palette: &Palette, background: Srgba) -> bool {
        self.palette.iter_mut().for_each(|own| own.colors.clone_from(&palette.colors));
        if !self.copies.is_empty() {
            let is_on_dark = background.alpha > 0.0 && luma(background.to_vec3()) < DARK;
            map_gradient(&mut self.copies, &palette.colors, is_on_dark);
            self.motif.own_colors =
                if self.palette.is_some() { self.motif.own_colors.max(LEAST_OWN_COLORS) } else { 0.0 };
        }
        self.palette.is_some() || !self.copies.is_empty()
    }
}

/// Each new luma is a linear function of the old. So the palette may be changed again and again without loss.
fn map_gradient(copies: &mut [MotifCopy], colors: &[[f32; 3]], is_on_dark: bool) {
    fn range(lumas: impl Iterator<Item = f32> + Clone) -> (f32, f32) {
        (lumas.clone().fold(1.0, f32::min), lumas.fold(0.0, f32::max))
    }
    let (dark, light) = range(copies.iter().filter(|copy| copy.weight > 0.0).map(|copy| luma(copy.color)));
    let lumas: Vec<f32> = colors.iter().map(|&color| luma(color)).collect();
    let (darkest, lightest) = range(lumas.iter().copied());
    for copy in copies {
        // Copies that are all alike take the end that stands out.
        let share = if light - dark > 1e-3 {
            (luma(copy.color) - dark) / (light - dark)
        } else {
            f32::from(is_on_dark)
        };
        let wanted = if is_on_dark { 0.0 } else { darkest }.lerp(lightest, share.clamp(0.0, 1.0));
        if let Some((index, _)) = nearest(lumas.iter().map(|own| (own - wanted).abs())) {
            let color = if lumas[index] > 0.0 { Vec3::from(colors[index]) / lumas[index] } else { Vec3::ONE };
            copy.color = (wanted * color).clamp(Vec3::ZERO, Vec3::ONE).to_array();
        }
    }
}
