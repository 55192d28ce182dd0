//! Colour in a warp. All that maps do to a sample's colour is linear in five sums.
//!
//! Without a palette those are the colour and the weight. With one they are `Σ s`, `Σ s²`, `Σ s³`, `Σ s⁴`
//! and the weight, for palette positions `s` from -1 to 1. A generator moves `s` by an affine map, which
//! takes those sums to sums of the same kind. In the end a quad shows only a short stretch of the palette,
//! which is a polynomial in `s`, nearly.

use std::f32::consts::PI;
use std::sync::LazyLock;

use bevy_math::{Mat4, Vec4};

/// What some generators, one after another, do to a chain's colour: `C → kept · C + added`. A palette
/// position is in `x`.
#[derive(Clone, Copy, Debug)]
pub struct Tint {
    pub kept: f32,
    pub added: Vec4,
}

impl Tint {
    pub const NONE: Self = Self { kept: 1.0, added: Vec4::ZERO };

    /// Moves a colour towards another by a share of the way.
    pub fn towards(color: Vec4, speed: f32) -> Self {
        Self { kept: 1.0 - speed, added: speed * color }
    }

    pub fn after(self, earlier: Self) -> Self {
        Self { kept: self.kept * earlier.kept, added: self.kept * earlier.added + self.added }
    }

    /// What it does to the sums.
    pub fn on_sums(self, has_palette: bool) -> ColorMap {
        let (k, c) = (self.kept, self.added.x);
        if !has_palette {
            return ColorMap { colors: Mat4::IDENTITY * k, from_weight: self.added, weight: 1.0 };
        }
        // The binomial expansions of (k·s + c)ⁿ, for n from 1 to 4.
        let colors = Mat4::from_cols(
            k * Vec4::new(1.0, 2.0 * c, 3.0 * c * c, 4.0 * c * c * c),
            k.powi(2) * Vec4::new(0.0, 1.0, 3.0 * c, 6.0 * c * c),
            k.powi(3) * Vec4::new(0.0, 0.0, 1.0, 4.0 * c),
            k.powi(4) * Vec4::W,
        );
        ColorMap { colors, from_weight: powers(c), weight: 1.0 }
    }
}

fn powers(s: f32) -> Vec4 {
    Vec4::new(s, s * s, s.powi(3), s.powi(4))
}

/// A linear map of a texel's sums.
#[derive(Clone, Copy, Debug)]
pub struct ColorMap {
    /// The new colour is `colors · colour + from_weight · weight`.
    pub colors: Mat4,
    pub from_weight: Vec4,
    /// The factor on the weight.
    pub weight: f32,
}

impl ColorMap {
    pub const IDENTITY: Self = Self { colors: Mat4::IDENTITY, from_weight: Vec4::ZERO, weight: 1.0 };
}

/// Points at which a stretch of a palette is read.
const NODES: usize = 24;

/// Chebyshev's nodes, which also watch the ends of a stretch, where a flame's colours often gather.
static NODE_PLACES: LazyLock<[f32; NODES]> =
    LazyLock::new(|| std::array::from_fn(|node| (PI * (node as f32 + 0.5) / NODES as f32).cos()));

/// A palette, as the colour at each position from -1 to 1.
pub struct Gradient(pub Box<dyn Fn(f32) -> Vec4 + Send + Sync>);

impl Gradient {
    /// The map from the sums of powers to the sums of colours after a tint, and its mean squared error.
    pub fn fit(&self, tint: Tint) -> (ColorMap, f32) {
        let colors = NODE_PLACES.map(|s| (self.0)(tint.kept * s + tint.added.x));
        // The least-squares weights of Chebyshev's first five polynomials.
        let mut t = [Vec4::ZERO; 5];
        for (&s, color) in NODE_PLACES.iter().zip(colors) {
            let square = s * s;
            let values =
                [0.5, s, 2.0 * square - 1.0, s * (4.0 * square - 3.0), 8.0 * square * (square - 1.0) + 1.0];
            t.iter_mut().zip(values).for_each(|(sum, value)| *sum += 2.0 / NODES as f32 * value * color);
        }
        let map = ColorMap {
            colors: Mat4::from_cols(t[1] - 3.0 * t[3], 2.0 * t[2] - 8.0 * t[4], 4.0 * t[3], 8.0 * t[4]),
            from_weight: t[0] - t[2] + t[4],
            weight: 1.0,
        };
        let error =
            |(&s, color): (&f32, Vec4)| color.distance_squared(map.colors * powers(s) + map.from_weight);
        (map, NODE_PLACES.iter().zip(colors).map(error).sum::<f32>() / (3 * NODES) as f32)
    }
}
