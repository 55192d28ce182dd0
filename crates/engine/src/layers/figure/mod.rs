//! The mathematics of curves, L-systems and Julia sets, which the CPU back end, the search and the
//! SVG export share. The shaders of the same names are their twins.

mod crossings;
pub(crate) mod curve;
pub(crate) mod julia;
pub(crate) mod lsystem;

use bevy_math::{Rect, Vec2};

use crate::error::Result;
use crate::model::{Figure, LSystem, SimilarCurve};

pub(crate) type Segment = [Vec2; 2];

/// The complex conjugate.
pub(crate) fn conjugate(z: Vec2) -> Vec2 {
    Vec2::new(z.x, -z.y)
}

impl Figure {
    /// Sets the depth, or a Julia set's iterations. An L-system keeps its middle and its size.
    ///
    /// # Errors
    /// If that is past a limit. The figure is then unchanged.
    pub fn set_depth(&mut self, depth: u32) -> Result<()> {
        let mut new = self.clone();
        match &mut new {
            Self::Curve(curve) => curve.depth = depth,
            Self::LSystem(system) => system.depth = depth,
            Self::Julia(set) => set.iterations = depth,
        }
        new.validate()?;
        if let (Self::LSystem(old), Self::LSystem(system)) = (&*self, &mut new) {
            let bounds = old.bounds();
            system.fit_within(Vec2::splat(bounds.half_size().max_element()));
            system.placement.position += bounds.center();
        }
        *self = new;
        Ok(())
    }

    /// Its lines in its own plane, in the order of drawing. It must be valid.
    pub(crate) fn segments(&self) -> Vec<Segment> {
        match self {
            Self::Curve(curve) => curve.segments(),
            Self::LSystem(system) => system.segments(),
            Self::Julia(_) => Vec::new(),
        }
    }
}

impl SimilarCurve {
    fn maps(&self) -> curve::Maps {
        curve::Maps::new(self.pieces.iter().map(|piece| (piece.offset, piece.mirrored)))
    }

    pub(crate) fn segments(&self) -> Vec<Segment> {
        self.maps().segments(self.depth)
    }

    /// The control points in picture space, the ends included.
    pub fn points(&self) -> Vec<Vec2> {
        self.maps()
            .points(1)
            .into_iter()
            .map(|point| self.placement.affine().transform_point2(point))
            .collect()
    }

    /// The pairs of its lines that cross or touch, but for neighbours. Past the limit of lines there
    /// is no answer.
    pub fn crossings(&self) -> Option<u64> {
        let is_valid = self.pieces.len() >= 2 && self.strokes() <= crate::limits::STROKES;
        is_valid.then(|| crossings::count(&self.maps().points(self.depth)))
    }
}

impl LSystem {
    pub(crate) fn moves(&self) -> Vec<lsystem::Move> {
        self.grammar().map(|grammar| lsystem::moves(&grammar, self.depth, self.mirrored)).unwrap_or_default()
    }

    pub(crate) fn segments(&self) -> Vec<Segment> {
        lsystem::segments(&self.moves(), self.angle.to_radians(), self.taper.ln())
    }

    /// In picture space.
    fn bounds(&self) -> Rect {
        let (affine, segments) =
            (self.placement.affine(), self.validate().map(|()| self.segments()).unwrap_or_default());
        let start = Rect::from_center_size(self.placement.position, Vec2::ZERO);
        segments.iter().fold(start, |bounds, [_, end]| bounds.union_point(affine.transform_point2(*end)))
    }

    /// Scales and moves it, so that it just fits between `-corner` and `corner`.
    pub fn fit_within(&mut self, corner: Vec2) {
        let bounds = self.bounds();
        let factor = (corner / bounds.half_size()).min_element();
        if factor.is_normal() {
            self.placement.scale *= factor;
            self.placement.position = factor * (self.placement.position - bounds.center());
        }
    }
}
