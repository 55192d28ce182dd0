//! A self-similar curve in the complex plane. Piece `j` is the map `f_j(z) = P_j + r_j·z`, of the
//! conjugate of `z` if it is mirrored. Line number `j₁j₂…j_d`, in base `m`, is `f_j₁(f_j₂(…[0, 1]))`.
//!
//! With offsets `o`: `r_j = o_j + (1 − Σo) / m` and `P_j = r_0 + … + r_j-1`, so the ends stay fixed.

use bevy_math::{Affine2, Rect, Vec2};

use crate::layers::figure::{Segment, conjugate};
use crate::model::limits;

/// Numbers for each piece in a gradient: by `r` and by `P`, until [`Maps::finish`].
pub const PIECE_LEN: usize = 4;
/// The greatest depth of any curve: that of two pieces at the limit of lines.
pub const DEEPEST: usize = limits::STROKES.ilog2() as usize;

#[derive(Clone, Copy)]
struct Map {
    origin: Vec2,
    ratio: Vec2,
    is_mirrored: bool,
}

impl Map {
    fn mirror(self, z: Vec2) -> Vec2 {
        if self.is_mirrored { conjugate(z) } else { z }
    }

    fn apply(self, z: Vec2) -> Vec2 {
        self.origin + self.ratio.rotate(self.mirror(z))
    }
}

/// The similarity map of each of a curve's pieces.
pub struct Maps(Vec<Map>);

impl Maps {
    /// From each piece's offset, and whether it is mirrored.
    pub fn new(pieces: impl ExactSizeIterator<Item = (Vec2, bool)> + Clone) -> Self {
        let shortfall = (Vec2::X - pieces.clone().map(|piece| piece.0).sum::<Vec2>()) / pieces.len() as f32;
        let map = |origin: &mut Vec2, (offset, is_mirrored): (Vec2, bool)| {
            let ratio = offset + shortfall;
            Some(Map { origin: std::mem::replace(origin, *origin + ratio), ratio, is_mirrored })
        };
        Self(pieces.scan(Vec2::ZERO, map).collect())
    }

    pub fn points(&self, depth: u32) -> Vec<Vec2> {
        let mut starts = vec![Vec2::ZERO];
        for _ in 0..depth {
            starts = self.0.iter().flat_map(|map| starts.iter().map(|&start| map.apply(start))).collect();
        }
        starts.push(Vec2::X);
        starts
    }

    pub fn segments(&self, depth: u32) -> Vec<Segment> {
        self.points(depth).windows(2).map(|pair| [pair[0], pair[1]]).collect()
    }

    /// The lines that matter in a window, in pixels, at any depth: a copy is dropped once it is
    /// outside, and drawn as one line once it is smaller than half a pixel.
    pub fn visible(&self, depth: u32, to_pixels: Affine2, window: Rect) -> Vec<Segment> {
        const SMALLEST_RADIUS: f32 = 0.25;
        // Each map takes the disc of this radius into itself, so the curve is in it.
        let middle = 0.5 * Vec2::X;
        let needed = |map: &Map| map.apply(middle).distance(middle) / (1.0 - map.ratio.length()).max(1e-6);
        let radius = self.0.iter().map(needed).fold(0.5, f32::max);
        let affine =
            |map: &Map| Affine2::from_cols(map.ratio, map.ratio.rotate(map.mirror(Vec2::Y)), map.origin);
        let (maps, mut copies, mut lines) =
            (self.0.iter().map(affine).collect::<Vec<Affine2>>(), vec![to_pixels], Vec::new());
        let line = |copy: &Affine2| [copy.translation, copy.translation + copy.x_axis];
        for _ in 0..depth {
            copies.retain(|copy| {
                let reach = radius * Vec2::new(copy.matrix2.row(0).length(), copy.matrix2.row(1).length());
                let is_seen = !window
                    .intersect(Rect::from_center_half_size(copy.transform_point2(middle), reach))
                    .is_empty();
                let is_small = reach.max_element() < SMALLEST_RADIUS;
                lines.extend((is_seen && is_small).then(|| line(copy)));
                is_seen && !is_small
            });
            if (lines.len() + copies.len() * maps.len()) as u64 > limits::STROKES {
                break;
            }
            copies = copies.iter().flat_map(|&copy| maps.iter().map(move |&map| copy * map)).collect();
        }
        lines.extend(copies.iter().map(line));
        lines
    }

    /// Takes the adjoint of the point at `share` along a line back to the maps.
    pub fn adjoint(&self, depth: u32, (line, share): (usize, f32), mut adjoint: Vec2, gradient: &mut [f32]) {
        let (mut levels, mut point, mut rest) = ([(0, Vec2::ZERO); DEEPEST], share * Vec2::X, line);
        // Forwards from the innermost map, keeping the input of each, and then backwards through them.
        for level in &mut levels[..depth as usize] {
            *level = (rest % self.0.len(), point);
            (point, rest) = (self.0[level.0].apply(point), rest / self.0.len());
        }
        for &(piece, inner) in levels[..depth as usize].iter().rev() {
            let map = self.0[piece];
            let by_ratio = conjugate(map.mirror(inner)).rotate(adjoint);
            let terms = [by_ratio.x, by_ratio.y, adjoint.x, adjoint.y];
            gradient[PIECE_LEN * piece..].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            adjoint = map.mirror(conjugate(map.ratio).rotate(adjoint));
        }
    }

    /// Takes a gradient by the maps to one by the offsets.
    pub fn finish(gradient: &mut [f32]) {
        let pieces = gradient.as_chunks_mut::<PIECE_LEN>().0;
        let (mut by_later_origins, mut total) = (Vec2::ZERO, Vec2::ZERO);
        for piece in pieces.iter_mut().rev() {
            let by_ratio = Vec2::from_slice(piece) + by_later_origins;
            (by_later_origins, total) = (by_later_origins + Vec2::from_slice(&piece[2..]), total + by_ratio);
            *piece = [by_ratio.x, by_ratio.y, 0.0, 0.0];
        }
        let mean = total / pieces.len() as f32;
        pieces.iter_mut().for_each(|piece| (Vec2::from_slice(piece) - mean).write_to_slice(piece));
    }
}
