//! The look of a layer of copies: its contrast, its glow, and how much of the motif's own colours shows. Gradient descent
//! would turn all three into a smear, so they are set before it starts.

use bevy_math::FloatExt;

use crate::model::{Flam3Tone, Flame, Tone};

// The look of a new layer, until learning suits it to a target.
const FIRST_CONTRAST: f32 = 0.5;
const FIRST_GAMMA: f32 = 2.0596;
pub(super) const FIRST_GLOW: f32 = 0.1555;
pub(super) const FIRST_OWN_COLORS: f32 = 0.2071;

/// A high gamma brings out a motif's veils beside its filaments, and a low one makes the copies stand out. A subject of
/// high contrast shows through a bold texture that would drown a misty one. These are the two ends.
const CONTRASTS: [f32; 2] = [0.05, 0.11];
const GAMMAS: [f32; 2] = [2.2, 1.6];
const FILIGREE_GAMMA: f32 = 1.1;
/// With no filigree and with all. The halo fills the gaps between copies; with more of it, they drown in haze.
const GLOWS: [f32; 2] = [0.09, 0.03];
const OWN_COLORS: [f32; 2] = [0.15, 0.55];
/// The motif's own hues would tint a grey, so they show in full only from this saturation on.
const COLORFUL: f32 = 0.35;
/// A typical fit ends this many times as bright as a new layer, so it starts there.
const BRIGHTENING: f32 = 2.0;

/// Light adds up under a logarithm, and passes white where it is dense.
pub(super) fn tone() -> Tone {
    Tone::Flam3(Flam3Tone {
        brightness: 1.0,
        contrast: FIRST_CONTRAST,
        gamma: FIRST_GAMMA,
        gamma_threshold: 0.02,
        highlight_power: 1.2,
        // Learning sees no density estimation.
        estimator_radius: 0.0,
        ..Flam3Tone::default()
    })
}

/// What the look depends on, of a target.
#[derive(Clone, Copy)]
pub struct Subject {
    /// The root mean square of its detail.
    pub contrast: f32,
    /// That of its greyer parts, from 0 to 1.
    pub saturation: f32,
}

/// Sets each part of the look that is still as [`Flame::with_copies`] left it. `filigree` is from 0 to 1.
pub fn suit(flame: &mut Flame, Subject { contrast, saturation }: Subject, filigree: f32) {
    // A saved file may have rounded it.
    let is_still = |value: f32, first: f32| (value - first).abs() < 1e-4;
    if is_still(flame.motif.glow, FIRST_GLOW) {
        flame.motif.glow = GLOWS[0].lerp(GLOWS[1], filigree);
    }
    if is_still(flame.motif.own_colors, FIRST_OWN_COLORS) {
        flame.motif.own_colors =
            (saturation / COLORFUL).min(1.0) * OWN_COLORS[0].lerp(OWN_COLORS[1], filigree);
    }
    if let Tone::Flam3(tone) = &mut flame.tone
        && is_still(tone.gamma, FIRST_GAMMA)
    {
        let boldness = f32::inverse_lerp(CONTRASTS[0], CONTRASTS[1], contrast).clamp(0.0, 1.0);
        tone.gamma = GAMMAS[0].lerp(GAMMAS[1], boldness).lerp(FILIGREE_GAMMA, filigree);
        tone.brightness *= BRIGHTENING;
    }
}

/// Gives a layer the brightness that it started with, whatever it has learned since.
pub fn restore_brightness(flame: &mut Flame) {
    if let Tone::Flam3(tone) = &mut flame.tone {
        tone.brightness = BRIGHTENING * FIRST_CONTRAST / tone.contrast;
    }
}
