//! The attributes by which a keyframe says how `flam3-animate` goes on to the next.

use super::element::Element;
use crate::model::Artwork;

/// How palettes are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum PaletteBlend {
    /// Our own way, for keyframes that ask for no other.
    #[default]
    Oklab,
    Rgb,
    /// The hue runs from 0 to 360°, and never through red.
    Hsv,
    /// The hue goes the short way round. This share of the result is that of [`Rgb`](Self::Rgb).
    HsvCircular {
        rgb_share: f32,
    },
    /// Each entry is one keyframe's, and the border between them moves along the palette.
    Sweep,
}

/// The rules of the leg that starts at a keyframe.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interpolation {
    pub palette: PaletteBlend,
    /// Whether affines are blended number by number, and not by their angles and lengths.
    pub has_linear_affines: bool,
}

impl Interpolation {
    /// Only between the keyframes of one of flam3's animations do its default and its `interpolation_type` hold.
    /// Many programs write `linear` into every still flame, and it would collapse the generators that turn.
    pub fn of(keyframe: &Artwork, is_animation: bool) -> Self {
        let flame =
            keyframe.flames.first().map(|flame| Element::of_attributes(&flame.foreign)).unwrap_or_default();
        let rgb_share =
            flame.number("hsv_rgb_palette_blend").ok().flatten().unwrap_or(0.0_f32).clamp(0.0, 1.0);
        let palette = match flame.get("palette_interpolation") {
            Some("rgb") => PaletteBlend::Rgb,
            Some("hsv") => PaletteBlend::Hsv,
            Some("sweep") => PaletteBlend::Sweep,
            name if name == Some("hsv_circular") || is_animation => PaletteBlend::HsvCircular { rgb_share },
            _ => PaletteBlend::Oklab,
        };
        let kind = flame.get("interpolation_type").or(flame.get("interpolation_space"));
        Self { palette, has_linear_affines: is_animation && matches!(kind, Some("linear" | "old" | "older")) }
    }
}
