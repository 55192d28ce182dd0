//! The look of a layer of copies, set by one number, its strength. At 0 the copies melt into the picture; at 1 they
//! stand out boldly.

use bevy_math::FloatExt;

use crate::model::{Flam3Tone, Flame, Tone};

/// The strength of a new layer's look.
pub const FIRST_STRENGTH: f32 = 0.45;
/// The opacity of a typical pixel, which a change of gamma leaves as it is.
const TYPICAL_OPACITY: f32 = 0.7;

/// Light adds up under a logarithm, and passes white where it is dense.
pub(super) fn tone() -> Tone {
    Tone::Flam3(Flam3Tone {
        brightness: 1.0,
        contrast: 0.5,
        gamma: gamma(FIRST_STRENGTH),
        gamma_threshold: 0.02,
        highlight_power: 1.2,
        // Learning sees no density estimation.
        estimator_radius: 0.0,
        ..Flam3Tone::default()
    })
}

/// A high gamma brings out a motif's veils beside its filaments. Artists' flames, whose light is mostly
/// in a few hot points, need the most.
fn gamma(strength: f32) -> f32 {
    const SOFT: f32 = 3.6;
    const BOLD: f32 = 1.25;
    // It falls fastest at first, where it changes the picture least.
    SOFT * (BOLD / SOFT).powf(strength.powf(0.8))
}

/// The halo fills the gaps between copies. With more of it, they drown in haze.
pub(super) fn glow(strength: f32) -> f32 {
    0.25_f32.lerp(0.04, strength)
}

/// Wrong hues cost much likeness, so they come last.
pub(super) fn own_colors(strength: f32) -> f32 {
    0.12_f32.lerp(0.55, strength * strength)
}

/// Whether a layer has the look that [`Flame::with_copies`] gave it, with or without its glow.
pub fn has_first_look(flame: &Flame) -> bool {
    [0.0, glow(FIRST_STRENGTH)].contains(&flame.motif.glow)
        && flame.motif.own_colors == own_colors(FIRST_STRENGTH)
        && matches!(&flame.tone, Tone::Flam3(tone) if tone.gamma == gamma(FIRST_STRENGTH))
}

/// `strength` is from 0 to 1.
pub fn set_strength(flame: &mut Flame, strength: f32) {
    if flame.motif.glow > 0.0 {
        flame.motif.glow = glow(strength);
    }
    flame.motif.own_colors = own_colors(strength);
    if let Tone::Flam3(tone) = &mut flame.tone {
        tone.brightness *= TYPICAL_OPACITY.powf(gamma(strength) - tone.gamma);
        tone.gamma = gamma(strength);
    }
}
