//! Lines, by their distance: a pixel at `d` from the nearest has the coverage `S(h − d) − S(−h − d)`,
//! a line of radius `h` under a blur whose step is `S`.
//!
//! Each line visits only the pixels within its reach, and the nearest stays, as in a depth buffer.
//! The crossing penalty is the mean of `φ(d)·φ(d′)`, with `d′` to the nearest line of another copy.

use bevy_math::{Vec2, Vec4};
use rayon::prelude::*;

use super::FigureLayer;
use super::cpu::{Frame, premultiplied_adjoint};
use super::layout::{
    self, FILLING_RADIUS, Form, LOG_WIDTH, PATH, PEN_COLOR, PENALTY, PENALTY_REACH, WIDEST_RADIUS,
};
use crate::cpu::buffer::{BAND, Planes};
use crate::layers::figure::Segment;
use crate::layers::figure::curve::maps::Maps;
use crate::layers::figure::lsystem::turtle;

const NO_LINE: u32 = u32::MAX;

#[derive(Default)]
pub struct Strokes {
    /// In pixels.
    segments: Vec<Segment>,
    /// For each pixel, the nearest line and its rival, the nearest of another copy. Each has its
    /// distance in the high bits, so the lesser word is the nearer line.
    nearest: Vec<[u32; 2]>,
}

struct Brush {
    color: Vec4,
    radius: f32,
    /// Its derivative by the logarithm of the width.
    radius_slope: f32,
    softness: f32,
}

impl Brush {
    fn new(frame: &Frame) -> Self {
        let radius = 0.5 * frame.number(LOG_WIDTH).exp() * frame.outer.matrix2.determinant().abs().sqrt();
        let color = Vec4::from_slice(&frame.block[PEN_COLOR as usize..]);
        let least = if frame.is_learning && frame.number(PENALTY) > 0.0 { FILLING_RADIUS } else { 0.0 };
        let radius_slope = if (least..WIDEST_RADIUS).contains(&radius) { radius } else { 0.0 };
        Self {
            color,
            radius: radius.max(least).min(WIDEST_RADIUS),
            radius_slope,
            softness: layout::softness(frame.is_learning),
        }
    }

    /// `S`, and its slope.
    fn step(&self, x: f32) -> Vec2 {
        let u = (x / self.softness).clamp(-1.0, 1.0);
        Vec2::new(0.5 + 0.25 * u * (3.0 - u * u), 0.75 * (1.0 - u * u) / self.softness)
    }

    /// The coverage, and its derivatives by the distance and by the radius.
    fn coverage(&self, distance: f32) -> [f32; 3] {
        let [near, far] = [self.radius, -self.radius].map(|edge| self.step(edge - distance));
        [near.x - far.x, far.y - near.y, near.y + far.y]
    }
}

/// `φ`, and its slope.
fn closeness(distance: f32) -> Vec2 {
    let rest = (1.0 - (distance / PENALTY_REACH).powi(2)).max(0.0);
    Vec2::new(rest * rest, -4.0 * rest * distance / (PENALTY_REACH * PENALTY_REACH))
}

/// How far along a line its nearest point to `at` is, and the way from `at` to there.
#[inline(always)]
fn approach([from, to]: Segment, at: Vec2) -> (f32, Vec2) {
    let along = to - from;
    let share = ((at - from).dot(along) / along.length_squared().max(1e-20)).clamp(0.0, 1.0);
    (share, from + share * along - at)
}

/// The columns of row `y` that may be within reach of a line.
#[inline(always)]
fn span([from, to]: Segment, y: f32, reach: f32, width: usize) -> std::ops::Range<usize> {
    let rise = if (to.y - from.y).abs() < 1e-6 { 1e-6 } else { to.y - from.y };
    let [a, b] =
        [-reach, reach].map(|side| from.x + (to.x - from.x) * ((y + side - from.y) / rise).clamp(0.0, 1.0));
    (a.min(b) - reach + 0.5) as usize..((a.max(b) + reach + 0.5) as usize).min(width)
}

impl Strokes {
    fn line(&self, word: u32) -> Option<usize> {
        (word != NO_LINE).then(|| (word & ((1 << layout::line_bits(self.segments.len())) - 1)) as usize)
    }

    /// `deep` lines are in pixels, and take the place of those that it would trace.
    pub fn paint(
        &mut self,
        frame: &Frame,
        layer: &FigureLayer,
        deep: Option<Vec<Segment>>,
        painted: &mut Planes<4>,
    ) {
        let _span = tracing::info_span!("strokes").entered();
        let (brush, width, form) = (Brush::new(frame), painted.width(), &layer.form);
        let has_rivals = frame.is_learning && frame.number(PENALTY) > 0.0;
        let copy_lines = has_rivals.then(|| form.copy_lines() as usize);
        self.segments = deep.unwrap_or_else(|| {
            let own = match form {
                Form::Curve { traced, .. } => layout::maps(frame.block).segments(*traced),
                _ => turtle::segments(&layer.moves, frame.number(PATH), frame.number(PATH + 1)),
            };
            let to_pixels = frame.outer * frame.placement;
            own.into_iter().map(|line| line.map(|point| to_pixels.transform_point2(point))).collect()
        });
        let reach =
            (brush.radius + brush.softness).max(if copy_lines.is_some() { PENALTY_REACH } else { 0.0 });
        self.find_nearest(width, painted.size.y as usize, reach, copy_lines);
        painted.bands().for_each(|rows| {
            for (y, mut row) in rows {
                row.iter_mut().for_each(|channel| channel.fill(0.0));
                for (x, words) in self.nearest[y * width..][..width].iter().enumerate() {
                    let Some(line) = self.line(words[0]) else { continue };
                    let distance =
                        approach(self.segments[line], Vec2::new(x as f32, y as f32) + 0.5).1.length();
                    let pixel = brush.coverage(distance)[0] * brush.color.w * brush.color.with_w(1.0);
                    row.iter_mut().zip(pixel.to_array()).for_each(|(channel, value)| channel[x] = value);
                }
            }
        });
    }

    /// With the number of lines in a copy, it finds rivals too.
    fn find_nearest(&mut self, width: usize, height: usize, reach: f32, copy_lines: Option<usize>) {
        let mut bands: Vec<Vec<u32>> = vec![Vec::new(); height.div_ceil(BAND)];
        let rows = |[from, to]: Segment| {
            (from.y.min(to.y) - reach + 0.5) as usize..((from.y.max(to.y) + reach + 0.5) as usize).min(height)
        };
        for (line, &segment) in (0..).zip(&self.segments).filter(|(_, [from, to])| (*to - *from).is_finite())
        {
            let rows = rows(segment);
            bands
                .iter_mut()
                .take(rows.end.div_ceil(BAND))
                .skip(rows.start / BAND)
                .for_each(|band| band.push(line));
        }
        let bits = layout::line_bits(self.segments.len());
        let units = ((1_u32 << (32 - bits)) - 2) as f32 / reach;
        let mut nearest = std::mem::take(&mut self.nearest);
        nearest.clear();
        nearest.resize(width * height, [NO_LINE; 2]);
        nearest.par_chunks_mut(BAND * width).zip(bands).enumerate().for_each(|(band, (pixels, lines))| {
            let copy = |word: u32| self.line(word).zip(copy_lines).map(|(line, lines)| line / lines);
            for line in lines {
                let segment = self.segments[line as usize];
                for y in rows(segment).start.max(band * BAND)..rows(segment).end.min((band + 1) * BAND) {
                    for x in span(segment, y as f32 + 0.5, reach, width) {
                        let distance = approach(segment, Vec2::new(x as f32, y as f32) + 0.5).1.length();
                        if distance < reach {
                            let (word, [first, rival]) = (
                                ((distance * units) as u32) << bits | line,
                                &mut pixels[y % BAND * width + x],
                            );
                            if copy_lines.is_some() && copy(word) != copy(*first) {
                                *rival = word.max(*first).min(*rival);
                            }
                            *first = word.min(*first);
                        }
                    }
                }
            }
        });
        self.nearest = nearest;
    }

    pub fn adjoint(&self, frame: &Frame, layer: &FigureLayer, adjoint: &Planes<4>) -> Vec<f32> {
        let _span = tracing::info_span!("strokes adjoint").entered();
        if let Form::Curve { traced: depth, .. } = layer.form {
            let maps = layout::maps(frame.block);
            let mut gradient = self.sweep(frame, adjoint, |place, adjoint, gradient| {
                maps.adjoint(depth, place, adjoint, gradient)
            });
            Maps::finish(&mut gradient[PATH as usize..]);
            return gradient;
        }
        let slopes = turtle::Slopes::new(&layer.moves, frame.number(PATH), frame.number(PATH + 1));
        self.sweep(frame, adjoint, |place, adjoint, gradient| slopes.adjoint(place, adjoint, gradient))
    }

    /// `path` takes the adjoint of a point of a line, in the figure's own plane, to the path's numbers.
    fn sweep(
        &self,
        frame: &Frame,
        adjoint: &Planes<4>,
        path: impl Fn((usize, f32), Vec2, &mut [f32]) + Sync,
    ) -> Vec<f32> {
        let (brush, width, from_pixels) = (Brush::new(frame), adjoint.width(), frame.outer.inverse());
        let penalty = frame.number(PENALTY) / self.nearest.len() as f32;
        frame.sum_rows(adjoint.size.y as usize, |y, gradient| {
            for (x, words) in
                self.nearest[y * width..][..width].iter().enumerate().filter(|(_, words)| words[0] != NO_LINE)
            {
                let at = Vec2::new(x as f32, y as f32) + 0.5;
                let found =
                    words.map(|word| self.line(word).map(|line| (line, approach(self.segments[line], at))));
                let distances =
                    found.map(|found| found.map_or(f32::MAX.sqrt(), |(_, (_, way))| way.length()));
                let ([coverage, by_distance, by_radius], [near, rival]) =
                    (brush.coverage(distances[0]), distances.map(closeness));
                let by_pixel = Vec4::from(adjoint.row(y).map(|channel| channel[x]));
                let by_coverage = brush.color.w * brush.color.with_w(1.0).dot(by_pixel);
                let sums = &mut gradient[PEN_COLOR as usize..];
                (Vec4::from_slice(sums) + coverage * premultiplied_adjoint(brush.color, by_pixel))
                    .write_to_slice(sums);
                gradient[LOG_WIDTH as usize] += by_coverage * by_radius * brush.radius_slope;
                let by_distances =
                    [by_coverage * by_distance + penalty * near.y * rival.x, penalty * near.x * rival.y];
                for (found, by_distance) in
                    found.into_iter().zip(by_distances).filter(|(_, slope)| *slope != 0.0)
                {
                    let Some((line, (share, way))) = found else { continue };
                    let by_placed = frame.outer.matrix2.transpose() * (by_distance * way.normalize_or_zero());
                    frame.placement_adjoint(from_pixels.transform_point2(at + way), by_placed, gradient);
                    path(
                        (line, share),
                        frame.placement.matrix2.transpose() * by_placed,
                        &mut gradient[PATH as usize..],
                    );
                }
            }
        })
    }
}
