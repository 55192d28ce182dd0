//! The other families of fractal that a layer can draw in place of the chaos game.

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Flame, LSystem, above, at_least, finite, limits, spelling};
use crate::error::{Result, ensure};

/// A fractal that a layer draws in place of a flame: a curve, an L-system or a Julia set.
///
/// `Flame::from` makes a layer of any of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Figure {
    /// A self-similar curve.
    Curve(SimilarCurve),
    /// The drawing of an L-system.
    LSystem(LSystem),
    /// A Julia set.
    Julia(JuliaSet),
}

/// The properties of a [`Figure`] that learning must find, instead of keeping them as given.
///
/// A global search finds them before gradient descent starts. It always looks for the figure's shape,
/// position, scale and colours too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub struct Unknown {
    /// Whether to search for the depth, or for a Julia set's number of iterations.
    pub depth: bool,
    /// Whether to search for the rotation of an L-system or a Julia set.
    pub heading: bool,
    /// Whether to search for the structure: a curve's number of pieces, an L-system's grammar among the
    /// presets, or a Julia set's kind of [`Escape`].
    pub form: bool,
}

impl Unknown {
    /// Search for everything.
    pub const ALL: Self = Self { depth: true, heading: true, form: true };
}

/// The position, scale and rotation of a figure in the picture.
///
/// It maps the figure's own plane to picture space: it scales, then rotates, then translates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Placement {
    /// The position of the figure's origin, in picture space.
    #[serde(with = "spelling::point")]
    pub position: Vec2,
    /// The length of one of the figure's units, in picture space.
    pub scale: f32,
    /// The rotation in degrees. It is clockwise, because y points down.
    pub rotation: f32,
}

impl Placement {
    /// A placement from its three fields.
    pub fn new(position: Vec2, scale: f32, rotation: f32) -> Self {
        Self { position, scale, rotation }
    }

    /// The placement that maps (0, 0) to `start` and (1, 0) to `end`.
    pub fn between(start: Vec2, end: Vec2) -> Self {
        Self::new(start, start.distance(end), (end - start).to_angle().to_degrees())
    }

    /// The placement as an affine transform.
    pub fn affine(self) -> Affine2 {
        Affine2::from_scale_angle_translation(
            Vec2::splat(self.scale),
            self.rotation.to_radians(),
            self.position,
        )
    }
}

/// The colour and width of a figure's lines.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pen {
    /// The colour.
    #[serde(with = "spelling::color")]
    pub color: Srgba,
    /// The line width in picture space, where the picture's long side is 2.
    pub width: f32,
}

impl Default for Pen {
    fn default() -> Self {
        Self { color: Srgba::WHITE, width: 0.005 }
    }
}

/// One segment of a [`SimilarCurve`], which is replaced by a copy of the whole curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Piece {
    /// The vector from one control point to the next.
    #[serde(with = "spelling::point")]
    pub offset: Vec2,
    /// Whether the copy of the curve is mirrored across this segment.
    #[serde(default)]
    pub mirrored: bool,
}

/// A self-similar curve, such as Koch's.
///
/// It is a polyline from (0, 0) to (1, 0) through control points. At each level of depth, every piece of
/// it is replaced by a copy of the whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SimilarCurve {
    /// Where the curve's ends lie in the picture.
    pub placement: Placement,
    /// The colour and width of its lines.
    pub pen: Pen,
    /// The levels of recursion. At depth 1 the curve is the polyline through its control points.
    pub depth: u32,
    /// The weight of the penalty that keeps the curve's copies apart during learning. Above 0, a small
    /// curve that starts with no crossing ends with none.
    pub crossing_penalty: f32,
    /// The pieces, in order. If their offsets do not sum to (1, 0), the difference is shared equally
    /// among them.
    pub pieces: Vec<Piece>,
}

impl SimilarCurve {
    /// The curve of depth 4 with these control points in picture space, its ends included.
    pub fn through(points: &[Vec2]) -> Self {
        let [start, end] = [points.first(), points.last()].map(|point| point.copied().unwrap_or_default());
        let placement = Placement::between(start, end);
        let inverse = placement.affine().inverse();
        let piece =
            |pair: &[Vec2]| Piece { offset: inverse.transform_vector2(pair[1] - pair[0]), mirrored: false };
        Self {
            placement,
            pen: Default::default(),
            depth: 4,
            crossing_penalty: 0.0,
            pieces: points.windows(2).map(piece).collect(),
        }
    }

    /// Koch's curve.
    pub fn koch() -> Self {
        let peak = 0.25 - 0.3 * 3.0_f32.sqrt();
        Self::through(&[(-0.9, 0.25), (-0.3, 0.25), (0.0, peak), (0.3, 0.25), (0.9, 0.25)].map(Vec2::from))
    }

    /// Sierpinski's arrowhead.
    pub fn arrowhead() -> Self {
        let top = 0.78 - 0.45 * 3.0_f32.sqrt();
        let mut curve =
            Self::through(&[(-0.9, 0.78), (-0.45, top), (0.45, top), (0.9, 0.78)].map(Vec2::from));
        (curve.pieces[0].mirrored, curve.pieces[2].mirrored) = (true, true);
        curve
    }

    /// The number of line segments in the curve.
    pub fn strokes(&self) -> u64 {
        (self.pieces.len() as u64).saturating_pow(self.depth)
    }
}

/// How a [`JuliaSet`] measures a point's escape time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Escape {
    /// A continuous time, which shows no bands. Only this kind has a gradient with respect to `c` and
    /// the placement.
    #[default]
    Smooth,
    /// The number of iterations until `|z| > 2`.
    Count,
    /// The number of iterations until `z` overflows a 64-bit float.
    Overflow,
}

/// A Julia set: the plane, coloured by how long each point takes to escape under `z ← z² + c`.
///
/// The imaginary axis points down.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct JuliaSet {
    /// Its centre, zoom and rotation.
    pub placement: Placement,
    /// The constant `c`, as its real and imaginary parts.
    #[serde(with = "spelling::point")]
    pub c: Vec2,
    /// The iteration limit. A point that has not escaped by then counts as inside.
    pub iterations: u32,
    /// How the escape time is measured.
    pub escape: Escape,
    /// The colour gradient, spaced evenly from an escape time of 0 to the inside.
    #[serde(with = "spelling::colors")]
    pub colors: Vec<Srgba>,
}

impl JuliaSet {
    /// A set with a smooth escape time, scaled so that the picture's long side runs from -1.5 to 1.5.
    pub fn new(c: Vec2) -> Self {
        let colors = ["05061a", "14307d", "2f9bd6", "e9f6f2", "ffc247", "e4572e", "5c1446", "000000"];
        Self {
            placement: Placement::new(Vec2::ZERO, 1.0 / 1.5, 0.0),
            c,
            iterations: 64,
            escape: Escape::Smooth,
            colors: colors.into_iter().flat_map(Srgba::hex).collect(),
        }
    }
}

macro_rules! families {
    ($($variant:ident($family:ty)),*) => {
        $(impl From<$family> for Flame {
            fn from(figure: $family) -> Self {
                Self { figure: Some(Figure::$variant(figure)), ..Self::default() }
            }
        })*

        impl Figure {
            /// The figure's position, scale and rotation.
            pub fn placement(&self) -> Placement {
                match self {
                    $(Self::$variant(figure) => figure.placement,)*
                }
            }

            /// The figure's position, scale and rotation, to change them.
            pub fn placement_mut(&mut self) -> &mut Placement {
                match self {
                    $(Self::$variant(figure) => &mut figure.placement,)*
                }
            }
        }
    };
}
families!(Curve(SimilarCurve), LSystem(LSystem), Julia(JuliaSet));

impl Figure {
    /// The name of its family: `curve`, `lsystem` or `julia`.
    pub fn family(&self) -> &'static str {
        match self {
            Self::Curve(_) => "curve",
            Self::LSystem(_) => "lsystem",
            Self::Julia(_) => "julia",
        }
    }

    /// The figure's pen. A Julia set has none.
    pub fn pen(&self) -> Option<Pen> {
        match self {
            Self::Curve(SimilarCurve { pen, .. }) | Self::LSystem(LSystem { pen, .. }) => Some(*pen),
            Self::Julia(_) => None,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Placement { position, scale, rotation } = self.placement();
        finite("a number of the placement", [position.x, position.y, rotation])?;
        above("the placement's scale", scale, 0.0)?;
        if let Some(Pen { color, width }) = self.pen() {
            above("the pen's width", width, 0.0)?;
            finite("a channel of the pen's colour", color.to_f32_array())?;
        }
        match self {
            Self::Curve(curve) => {
                ensure(curve.pieces.len() >= 2, || "a curve needs at least two pieces".into())?;
                limits::check("the number of a curve's pieces", curve.pieces.len() as u64, limits::PIECES)?;
                limits::check("the depth", curve.depth.into(), limits::NESTING)?;
                at_least("the crossing penalty", curve.crossing_penalty, 0.0)?;
                finite(
                    "an offset of the curve",
                    curve.pieces.iter().flat_map(|piece| piece.offset.to_array()),
                )
            }
            Self::LSystem(system) => system.validate(),
            Self::Julia(set) => {
                finite("a part of c", set.c.to_array())?;
                limits::check_count("the number of iterations", set.iterations.into(), limits::ITERATIONS)?;
                ensure(set.colors.len() >= 2, || "a Julia set needs at least two colours".into())?;
                limits::check(
                    "the number of a Julia set's colours",
                    set.colors.len() as u64,
                    limits::JULIA_COLORS,
                )?;
                finite("a channel of a colour", set.colors.iter().flat_map(|color| color.to_f32_array()))
            }
        }
    }
}
