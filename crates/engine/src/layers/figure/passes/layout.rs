//! The layer of a figure: its structure, and its block of the vector.
//!
//! ```text
//! figure  = final affine, position, log scale, rotation, (Julia set | pen, (curve | L-system))
//! Julia   = c, RGBA...
//! pen     = RGBA, log width, crossing penalty
//! curve   = (offset, mirrored, 0)...
//! L-system = angle, log taper
//! ```

use std::any::Any;

use bevy_math::{Affine2, Rect, Vec2};

use crate::layers::figure::curve::maps::{Maps, PIECE_LEN};
use crate::layers::figure::{Escape, JuliaSet, LSystem, Pen, Segment, SimilarCurve};
use crate::model::{Figure, Placement};
use crate::plan::layout::FINAL_AFFINE;
use crate::plan::{Grid, cost};

pub const POSITION: u32 = 6;
pub const LOG_SCALE: u32 = 8;
pub const ROTATION: u32 = 9;
pub const JULIA_C: u32 = 10;
pub const JULIA_COLORS: u32 = 12;
pub const PEN_COLOR: u32 = 10;
pub const LOG_WIDTH: u32 = 14;
pub const PENALTY: u32 = 15;
pub const PATH: u32 = 16;

/// How far, in pixels, a line's edge is blurred: by a pixel's own area in a drawing, and as much as
/// the goal while learning.
pub const DRAWN_SOFTNESS: f32 = 0.7;
pub const LEARNED_SOFTNESS: f32 = 1.22;
/// A line is drawn at most twice this many pixels wide, which bounds its work.
pub const WIDEST_RADIUS: f32 = 64.0;
/// The crossing penalty is on pixels within this many of two copies of a curve.
pub const PENALTY_REACH: f32 = 2.0;
/// While a curve with a penalty learns, its radius is at least this many pixels. A fainter line would
/// lose next to nothing by straying from a silhouette.
pub const FILLING_RADIUS: f32 = 1.0;
/// Points on a side of a pixel in a drawing of a smooth Julia set.
pub const JULIA_SUBSAMPLES: u32 = 3;
/// The most lines of a curve that are all traced. A deeper curve learns at the depth that has so
/// many, and a drawing of it traces only what can be seen.
const TRACED_LINES: u64 = 1 << 17;

/// All about a figure that is not a number of its block.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Curve {
        pieces: u32,
        depth: u32,
        /// The depth to which every line is traced.
        traced: u32,
    },
    /// Its numbers are those of any such system.
    LSystem(Box<LSystem>),
    Julia {
        iterations: u32,
        escape: Escape,
        colors: u32,
    },
}

impl Form {
    pub fn of_curve(curve: &SimilarCurve) -> Self {
        let pieces = curve.pieces.len() as u32;
        Self::Curve { pieces, depth: curve.depth, traced: curve.depth.min(TRACED_LINES.ilog(pieces.into())) }
    }

    pub fn of_system(system: &LSystem) -> Self {
        let placement = Placement::new(Vec2::ZERO, 1.0, 0.0);
        Self::LSystem(Box::new(LSystem {
            placement,
            pen: Pen::default(),
            angle: 0.0,
            taper: 1.0,
            ..system.clone()
        }))
    }

    pub fn of_julia(set: &JuliaSet) -> Self {
        Self::Julia { iterations: set.iterations, escape: set.escape, colors: set.colors.len() as u32 }
    }

    /// Nothing, for a figure that has other passes.
    pub fn of(figure: &Figure) -> Option<Self> {
        let own: &dyn Any = figure.kind();
        let form = own.downcast_ref().map(Self::of_curve).or_else(|| own.downcast_ref().map(Self::of_system));
        form.or_else(|| own.downcast_ref().map(Self::of_julia))
    }

    pub fn block_len(&self) -> u32 {
        match self {
            Self::Curve { pieces, .. } => PATH + PIECE_LEN as u32 * pieces,
            Self::LSystem(_) => PATH + 2,
            Self::Julia { colors, .. } => JULIA_COLORS + 4 * colors,
        }
    }

    /// The traced lines in one copy of a curve. Any other figure has no copies.
    pub fn copy_lines(&self) -> u32 {
        if let Self::Curve { pieces, traced, .. } = self { pieces.pow(traced.saturating_sub(1)) } else { 0 }
    }

    /// Points on a side of a pixel. A count is drawn plain, at one point.
    pub fn subsamples(&self, is_learning: bool) -> u32 {
        if !is_learning && matches!(self, Self::Julia { escape: Escape::Smooth, .. }) {
            JULIA_SUBSAMPLES
        } else {
            1
        }
    }

    /// The most that it costs to paint a pixel, in samples.
    pub fn pixel_cost(&self, is_learning: bool) -> f64 {
        let iterations = if let Self::Julia { iterations, .. } = self { *iterations } else { 0 };
        (1.0 + cost::ITERATION * f64::from(iterations)) * f64::from(self.subsamples(is_learning).pow(2))
    }
}

/// A curve's maps, from its block.
pub fn maps(block: &[f32]) -> Maps {
    let pieces = block[PATH as usize..].as_chunks::<PIECE_LEN>().0;
    Maps::new(pieces.iter().map(|piece| (Vec2::from_slice(piece), piece[2] != 0.0)))
}

/// For a drawing of a curve that is too deep to trace whole: its lines in the grid's pixels.
pub fn deep_lines(form: &Form, block: &[f32], grid: &Grid) -> Option<Vec<Segment>> {
    let &Form::Curve { depth, traced, .. } = form else { return None };
    let window =
        Rect::from_corners(Vec2::ZERO, grid.region.size.as_vec2()).inflate(WIDEST_RADIUS + DRAWN_SOFTNESS);
    let [outer, placement] = affines(block, grid);
    (depth > traced).then(|| maps(block).visible(depth, outer * placement, window))
}

pub fn softness(is_learning: bool) -> f32 {
    if is_learning { LEARNED_SOFTNESS } else { DRAWN_SOFTNESS }
}

/// The low bits of a word that name one of so many lines. The others hold its distance.
pub fn line_bits(lines: usize) -> u32 {
    lines.next_power_of_two().ilog2().max(8)
}

/// The map from the plane in which a figure is placed to the grid's pixels, and its placement.
pub fn affines(block: &[f32], grid: &Grid) -> [Affine2; 2] {
    let at = |offset: u32| &block[offset as usize..];
    let scale = Vec2::splat(at(LOG_SCALE)[0].exp());
    [
        Affine2::from_scale_angle_translation(Vec2::splat(grid.pixels_per_unit()), 0.0, grid.centre())
            * Affine2::from_cols_slice(at(FINAL_AFFINE)),
        Affine2::from_scale_angle_translation(scale, at(ROTATION)[0], Vec2::from_slice(at(POSITION))),
    ]
}
