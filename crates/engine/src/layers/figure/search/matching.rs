//! Matches curves and L-systems to a picture of lines: first by their convex hulls, which gives a placement
//! for any shape at once, and then by the chamfer distance, the mean distance from each set of lines to
//! the other.

use std::f32::consts::TAU;

use bevy_math::prelude::*;
use rayon::prelude::*;

use super::SearchContext;
use super::foreground::{ConvexHull, DIRECTIONS, DistanceField, Foreground, stratified};
use super::nelder_mead::{keep_best, minimize};
use crate::error::{FlameError, Result};
use crate::layers::figure::Pen;
use crate::layers::figure::curve::maps::Maps;
use crate::layers::figure::lsystem::turtle::{self, Move};
use crate::layers::figure::{Segment, conjugate};
use crate::model::{Figure, Placement, with_long_side};

/// The most lines of a depth that is searched. Every evaluation traces them all.
pub const MAX_LINES: u64 = 33_000;
/// A distance counts up to this share of the foreground's radius, so that a stray part does not decide.
const DISTANCE_CAP: f32 = 0.2;
/// Of two depths that look alike, the lesser wins: a cost rises with this power of the lines.
const DEPTH_PENALTY: f32 = 0.04;
/// The parameters of a pose: x and y of the lines' centre, the logarithm of their radius, and the rotation.
const POSE_LEN: usize = 4;
/// The points of a shape that check a match of hulls. They are few, since every candidate needs them.
const ALIGN_POINTS: usize = 96;
/// The weight of those points' distance against the hulls' error. Unlike a hull, it sees the inside.
const ALIGN_DISTANCE_WEIGHT: f32 = 2.0;
/// Points on each set of lines for each cell of the grid's long side, so a finer grid has less noise.
const POINTS_PER_CELL: usize = 6;
/// The widest pen, in picture space. It bounds the width where the lines match only part of the target.
const MAX_PEN_WIDTH: f32 = 0.1;

// The first simplex at a `Round::step` of 1, where a pose moves by about a hundredth of the figure's size.
/// As a share of the foreground's radius.
const POSITION_STEP: f32 = 0.015;
const LOG_RADIUS_STEP: f32 = 0.015;
/// In radians.
const ROTATION_STEP: f32 = 0.02;
/// In radians. It is small because an L-system's turns add up along its path.
const ANGLE_STEP: f32 = 0.006;
const LOG_TAPER_STEP: f32 = 0.01;
/// As a share of the distance between a curve's ends.
const OFFSET_STEP: f32 = 0.02;

/// One round of a search, which drops the worse candidates and refines the others.
#[derive(Clone, Copy)]
pub struct Round {
    /// The candidates that go on from the round before.
    pub keep: usize,
    /// Cells on the long side of the distance field. A coarse one is cheap and forgiving.
    pub resolution: u32,
    /// Evaluations of the cost for each candidate. With 0 it is only scored.
    pub evaluations: usize,
    /// A factor on the size of the first simplex.
    pub step: f32,
}

/// What a candidate cannot change about its figure: the depth, and the pieces or the grammar.
pub struct Template {
    pub figure: Figure,
    /// A factor on its costs. Above 1, it must fit better than the others to win.
    pub cost_factor: f32,
    moves: Vec<Move>,
}

impl Template {
    pub fn new(figure: Figure) -> Self {
        Self {
            moves: if let Figure::LSystem(system) = &figure { system.moves() } else { Vec::new() },
            cost_factor: 1.0,
            figure,
        }
    }

    /// The lines of a shape, which is a curve's offsets, or an L-system's angle and log taper.
    fn trace(&self, shape: &[f32], is_mirrored: bool) -> Vec<Segment> {
        let mut lines = match &self.figure {
            Figure::Curve(curve) => {
                let pieces = shape
                    .chunks(2)
                    .zip(&curve.pieces)
                    .map(|(offset, piece)| (Vec2::from_slice(offset), piece.mirrored));
                Maps::new(pieces).segments(curve.depth)
            }
            _ => turtle::segments(&self.moves, shape[0], shape[1]),
        };
        lines
            .as_flattened_mut()
            .iter_mut()
            .filter(|_| is_mirrored)
            .for_each(|point| *point = conjugate(*point));
        lines
    }
}

/// A template with a shape and a pose.
#[derive(Clone)]
pub struct Candidate<'a> {
    pub template: &'a Template,
    /// The pose, and then the shape. A change of shape then leaves the lines about where they were.
    parameters: Vec<f32>,
    is_mirrored: bool,
    pub cost: f32,
}

/// `count` points, spread evenly over the lines.
fn points(lines: &[Segment], count: usize) -> impl Iterator<Item = Vec2> {
    stratified(lines.len(), count).map(|(line, share)| lines[line][0].lerp(lines[line][1], share))
}

/// The centre of some lines, and their root-mean-square distance from it.
fn extent(lines: &[Segment]) -> (Vec2, f32) {
    /// An estimate is enough: it only has to be the same each time.
    const POINTS: usize = 128;
    let centre = points(lines, POINTS).sum::<Vec2>() / POINTS as f32;
    (
        centre,
        (points(lines, POINTS).map(|point| point.distance_squared(centre)).sum::<f32>() / POINTS as f32)
            .sqrt(),
    )
}

/// The placement that gives some lines a pose.
fn placement(pose: &[f32], lines: &[Segment]) -> Placement {
    let (centre, radius) = extent(lines);
    let scale = pose[2].exp() / radius;
    Placement::new(
        Vec2::from_slice(pose) - scale * Vec2::from_angle(pose[3]).rotate(centre),
        scale,
        pose[3].to_degrees(),
    )
}

/// Scores and refines candidates against one picture.
pub struct Matcher<'a> {
    pub foreground: &'a Foreground,
    pub context: SearchContext<'a>,
}

impl Matcher<'_> {
    /// One direction of the chamfer distance, in radii of the foreground.
    fn mean_distance(&self, field: &DistanceField, points: impl Iterator<Item = Vec2>) -> f32 {
        let (count, sum) = points.fold((0.0, 0.0), |(count, sum), point| {
            (count + 1.0, sum + (field.distance(point) / self.foreground.hull.radius).min(DISTANCE_CAP))
        });
        sum / count
    }

    /// The best placement of a shape by its convex hull, in either mirror image.
    pub fn align<'a>(&self, template: &'a Template, shape: &[f32]) -> Candidate<'a> {
        let lines = template.trace(shape, false);
        let ends: Vec<Vec2> = lines.iter().map(|line| line[1]).chain([Vec2::ZERO]).collect();
        let (hull, theirs, (centre, radius)) =
            (ConvexHull::new(&ends), &self.foreground.hull, extent(&lines));
        let (scale, samples) =
            (theirs.radius / hull.radius, points(&lines, ALIGN_POINTS).collect::<Vec<Vec2>>());
        let mut best = Candidate {
            template,
            parameters: [&[0.0; POSE_LEN], shape].concat(),
            is_mirrored: false,
            cost: f32::MAX,
        };
        for is_mirrored in [false, true] {
            let mirror = |point: Vec2| if is_mirrored { conjugate(point) } else { point };
            // The support twice over, so that any rotation of it is one slice.
            let ours: [f32; 2 * DIRECTIONS] = std::array::from_fn(|index| {
                hull.support[if is_mirrored { 2 * DIRECTIONS - index } else { index } % DIRECTIONS]
            });
            let errors: [f32; DIRECTIONS] = std::array::from_fn(|turn| {
                theirs.support.iter().zip(&ours[DIRECTIONS - turn..]).map(|(a, b)| (a - b).powi(2)).sum()
            });
            let given =
                (!self.context.unknown.heading).then_some(template.figure.placement().rotation.to_radians());
            let given_turn = given.map(|given| {
                (given / TAU * DIRECTIONS as f32).round().rem_euclid(DIRECTIONS as f32) as usize
            });
            for turn in 0..DIRECTIONS {
                let [before, here, after] =
                    [DIRECTIONS - 1, 0, 1].map(|step| errors[(turn + step) % DIRECTIONS]);
                // Only the given rotation is tried, or else each local minimum.
                if given_turn.map_or(here > before || here > after, |given| given != turn) {
                    continue;
                }
                // The minimum of the parabola through the three errors gives a finer rotation.
                let between =
                    (0.5 * (before - after) / (before + after - 2.0 * here).max(1e-9)).clamp(-0.5, 0.5);
                let hull_error =
                    ((here - 0.25 * (before - after) * between).max(0.0) / DIRECTIONS as f32).sqrt();
                let rotation = given.unwrap_or(TAU * (turn as f32 + between) / DIRECTIONS as f32);
                let similarity = scale * Vec2::from_angle(rotation);
                let place = |point: Vec2| theirs.centre + similarity.rotate(mirror(point - hull.centre));
                // The distance only adds to the cost, so most rotations need not measure it.
                if hull_error < best.cost {
                    let cost = hull_error
                        + ALIGN_DISTANCE_WEIGHT
                            * self.mean_distance(&self.foreground.field, samples.iter().copied().map(place));
                    if cost < best.cost {
                        best.parameters[..POSE_LEN].copy_from_slice(&[
                            place(centre).x,
                            place(centre).y,
                            (scale * radius).ln(),
                            rotation,
                        ]);
                        (best.is_mirrored, best.cost) = (is_mirrored, cost);
                    }
                }
            }
        }
        best
    }

    /// The lines of a candidate with these parameters, in picture space.
    fn placed(candidate: &Candidate, parameters: &[f32]) -> Vec<Segment> {
        let mut lines = candidate.template.trace(&parameters[POSE_LEN..], candidate.is_mirrored);
        let affine = placement(parameters, &lines).affine();
        lines.as_flattened_mut().iter_mut().for_each(|point| *point = affine.transform_point2(*point));
        lines
    }

    /// The distance to some lines, on a grid with this long side.
    fn field(&self, lines: &[Segment], side: u32) -> DistanceField {
        // About a point for each cell, with a bound for lines that reach far outside the picture.
        let along = |&[from, to]: &Segment| {
            let steps = (((to - from).abs().max_element() * 0.5 * side as f32) as u32).min(2 * side) + 1;
            (0..steps).map(move |step| from.lerp(to, (step as f32 + 0.5) / steps as f32))
        };
        DistanceField::new(with_long_side(self.foreground.size, side), lines.iter().flat_map(along))
    }

    /// The size of the first simplex along each of a candidate's parameters.
    fn steps(&self, candidate: &Candidate, factor: f32) -> Vec<f32> {
        let shift = POSITION_STEP * self.foreground.hull.radius;
        let mut steps =
            vec![shift, shift, LOG_RADIUS_STEP, ROTATION_STEP * f32::from(self.context.unknown.heading)];
        steps.extend(match &candidate.template.figure {
            Figure::LSystem(system) => {
                // The taper acts only within branches.
                let has_branches = system.rules.iter().chain([&system.axiom]).any(|word| word.contains('['));
                vec![ANGLE_STEP, LOG_TAPER_STEP * f32::from(has_branches)]
            }
            _ => vec![OFFSET_STEP; candidate.parameters.len() - POSE_LEN],
        });
        steps.iter_mut().for_each(|step| *step *= factor);
        steps
    }

    /// Runs one round, and leaves the candidates sorted, the best first.
    pub fn refine(&self, candidates: &mut Vec<Candidate>, round: Round) {
        keep_best(candidates, round.keep, |candidate| candidate.cost);
        let side = round.resolution.min(self.foreground.size.max_element());
        let samples = POINTS_PER_CELL * round.resolution as usize;
        let theirs: Vec<Vec2> = self.foreground.sample(samples).collect();
        candidates.par_iter_mut().for_each(|candidate| {
            let (steps, start) = (self.steps(candidate, round.step), candidate.clone());
            let evaluations = if self.context.stops_early() { 0 } else { round.evaluations };
            candidate.cost = minimize(&mut candidate.parameters, &steps, evaluations, |parameters| {
                let lines = Self::placed(&start, parameters);
                // One direction alone would accept lines that cover only part of the target, or far more.
                let chamfer = self.mean_distance(&self.foreground.field, points(&lines, samples))
                    + self.mean_distance(&self.field(&lines, side), theirs.iter().copied());
                chamfer * start.template.cost_factor * (lines.len() as f32).powf(DEPTH_PENALTY)
            });
        });
        keep_best(candidates, round.keep, |candidate| candidate.cost);
    }

    /// The same shape and placement in another template.
    pub fn with_template<'a>(&self, candidate: &Candidate, template: &'a Template) -> Candidate<'a> {
        let trace =
            |template: &Template| template.trace(&candidate.parameters[POSE_LEN..], candidate.is_mirrored);
        let (placement, (centre, radius)) =
            (placement(&candidate.parameters, &trace(candidate.template)), extent(&trace(template)));
        let (mut parameters, centre) =
            (candidate.parameters.clone(), placement.affine().transform_point2(centre));
        parameters[..3].copy_from_slice(&[centre.x, centre.y, (placement.scale * radius).ln()]);
        Candidate { template, parameters, is_mirrored: candidate.is_mirrored, cost: 0.0 }
    }

    /// The first candidate as a figure, with a pen so wide that it covers about the area of the foreground.
    pub fn figure(&self, candidates: &[Candidate]) -> Result<Figure> {
        let candidate = candidates.first().filter(|candidate| candidate.cost < f32::MAX);
        let candidate = candidate.ok_or_else(|| {
            FlameError::Invalid("the figure draws nothing; an L-system needs an `F`".into())
        })?;
        let (mut figure, shape) = (candidate.template.figure.clone(), &candidate.parameters[POSE_LEN..]);
        *figure.placement_mut() =
            placement(&candidate.parameters, &candidate.template.trace(shape, candidate.is_mirrored));
        let (side, lines) =
            (self.foreground.size.max_element(), Self::placed(candidate, &candidate.parameters));
        // Lines that are drawn twice count once.
        let length = self.field(&lines, side).occupied_cells() as f32 * 2.0 / side as f32;
        let pen = Pen {
            color: self.foreground.color,
            width: (self.foreground.area / length).clamp(0.5 / side as f32, MAX_PEN_WIDTH),
        };
        match &mut figure {
            Figure::Curve(curve) => {
                curve.pen = pen;
                for (piece, offset) in curve.pieces.iter_mut().zip(shape.chunks(2).map(Vec2::from_slice)) {
                    piece.offset = if candidate.is_mirrored { conjugate(offset) } else { offset };
                }
                // A curve is the same from either end, so it is always given from left to right.
                let ends = [Vec2::ZERO, Vec2::X].map(|end| curve.placement.affine().transform_point2(end));
                if ends[1].x < ends[0].x {
                    curve.placement = Placement::between(ends[1], ends[0]);
                    curve.pieces.reverse();
                }
            }
            Figure::LSystem(system) => {
                (system.pen, system.angle, system.taper) = (pen, shape[0].abs().to_degrees(), shape[1].exp());
                // A negative angle is the mirror image of a positive one.
                system.mirrored ^= candidate.is_mirrored ^ (shape[0] < 0.0);
            }
            _ => {}
        }
        Ok(figure)
    }
}
