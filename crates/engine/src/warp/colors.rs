//! Colour in a warp. All that maps do to a sample's colour is linear in five sums.
//!
//! Without a palette those are the colour and the weight. With one they are `Σ s`, `Σ s²`, `Σ s³`, `Σ s⁴`
//! and the weight, for palette positions `s` from -1 to 1. A generator moves `s` by an affine map, which
//! takes those sums to sums of the same kind. In the end a quad shows only a short stretch of the palette,
//! which is a polynomial in `s`, nearly.

use std::f32::consts::PI;
use std::sync::LazyLock;

use bevy_math::{DMat4, DVec4, Mat4, Vec4};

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

/// Points at which a stretch of a palette is read: so many of Chebyshev's nodes, and so many typical positions.
pub const NODES: usize = 24;

/// Chebyshev's nodes, which also watch the ends of a stretch, where a flame's colours often gather.
fn chebyshev(node: usize) -> f32 {
    (PI * (node as f32 + 0.5) / NODES as f32).cos()
}

/// A palette, as the colour at each position from -1 to 1.
pub struct Gradient(pub Box<dyn Fn(f32) -> Vec4 + Send + Sync>);

impl Gradient {
    /// [`Fitter::fit`] for samples that may have any position.
    pub fn fit(&self, tint: Tint) -> (ColorMap, f32) {
        static EVEN: LazyLock<Fitter<NODES>> =
            LazyLock::new(|| Fitter::new(std::array::from_fn(|node| (chebyshev(node), 1.0))));
        EVEN.fit(self, tint)
    }
}

/// The least-squares fit of a polynomial to a stretch of a palette, at `N` positions.
pub struct Fitter<const N: usize> {
    nodes: [Node; N],
}

struct Node {
    /// Of its position.
    powers: Vec4,
    /// What the colour there adds to the polynomial's factors on those, and to its constant.
    to_powers: Vec4,
    to_constant: f32,
}

/// No polynomial follows a sharp step, and it is worst right beside one, where all of a flame's samples may lie. So
/// this fit is held mostly to the positions that they have, and less to Chebyshev's nodes, for the rare ones.
pub type TypicalFitter = Fitter<{ 2 * NODES }>;

impl TypicalFitter {
    /// Each of the `typical` positions stands for an equal share of the samples.
    pub fn held_to(typical: [f32; NODES]) -> Self {
        /// The weight of a typical position, where one of Chebyshev's has 1.
        const WEIGHT: f64 = 8.0;
        Self::new(std::array::from_fn(|node| match typical.get(node) {
            Some(&position) => (position, WEIGHT),
            None => (chebyshev(node - NODES), 1.0),
        }))
    }
}

impl<const N: usize> Fitter<N> {
    /// From positions and their weights.
    fn new(weighted: [(f32, f64); N]) -> Self {
        // Taken about their means, the four powers are independent of the constant.
        let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
        let mean = weighted.iter().map(|&(s, weight)| weight / total * powers(s).as_dvec4()).sum::<DVec4>();
        let centred = |s: f32| powers(s).as_dvec4() - mean;
        let square = |v: DVec4| DMat4::from_cols(v * v.x, v * v.y, v * v.z, v * v.w);
        let inverse =
            weighted.iter().map(|&(s, weight)| square(centred(s)) * weight).sum::<DMat4>().inverse();
        let node = |(s, weight): (f32, f64)| {
            let to_powers = inverse * (weight * centred(s));
            let to_constant = (weight / total - to_powers.dot(mean)) as f32;
            Node { powers: powers(s), to_powers: to_powers.as_vec4(), to_constant }
        };
        Self { nodes: weighted.map(node) }
    }

    /// The map from the sums of powers to the sums of colours after a tint, and its mean squared error.
    pub fn fit(&self, gradient: &Gradient, tint: Tint) -> (ColorMap, f32) {
        let colors = self.nodes.each_ref().map(|node| (gradient.0)(tint.kept * node.powers.x + tint.added.x));
        let mut map = ColorMap { colors: Mat4::ZERO, ..ColorMap::IDENTITY };
        for (&Node { to_constant, to_powers: to, .. }, color) in self.nodes.iter().zip(colors) {
            map.colors += Mat4::from_cols(to.x * color, to.y * color, to.z * color, to.w * color);
            map.from_weight += to_constant * color;
        }
        let error =
            |(node, color): (&Node, Vec4)| color.distance_squared(map.colors * node.powers + map.from_weight);
        (map, self.nodes.iter().zip(colors).map(error).sum::<f32>() / (3 * N) as f32)
    }
}
