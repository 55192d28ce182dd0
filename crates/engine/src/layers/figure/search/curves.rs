//! Finds the self-similar curve in a picture of lines, or makes one that can learn to fill a silhouette.

use std::f32::consts::PI;
use std::ops::Range;

use bevy_math::prelude::*;
use rayon::prelude::*;

use super::SearchContext;
use super::foreground::Foreground;
use super::matching::{Candidate, MAX_LINES, Matcher, Round, Template};
use crate::error::Result;
use crate::layers::figure::{Pen, Piece, SimilarCurve};
use crate::math::bounds;
use crate::model::{Figure, Placement, Unknown};
use crate::plan::random::Stream;

/// Random curves that are tried on a picture of lines. More miss fewer shapes, and take longer.
const RANDOM_CURVES: usize = 6000;
/// The most lines of a curve until its depth is chosen: enough to show its shape, and cheap to trace.
const COARSE_LINES: u64 = 300;
/// A random curve must beat a classic one by this factor. Koch's curve can also be made of two pieces.
const RANDOM_COST_FACTOR: f32 = 1.15;
/// The rounds that find the shape: from many candidates on a coarse grid to few on a fine one.
const SHAPE_ROUNDS: [Round; 4] = [
    Round { keep: 1500, resolution: 48, evaluations: 0, step: 0.0 },
    Round { keep: 64, resolution: 48, evaluations: 250, step: 3.0 },
    Round { keep: 12, resolution: 96, evaluations: 400, step: 1.5 },
    Round { keep: 4, resolution: 192, evaluations: 300, step: 0.5 },
];
/// The rounds that choose the depth, which only a fine grid shows. The first scores every depth.
const DEPTH_ROUNDS: [Round; 2] = [
    Round { keep: usize::MAX, resolution: 384, evaluations: 0, step: 0.0 },
    Round { keep: 4, resolution: 384, evaluations: 120, step: 0.2 },
];

/// A silhouette that fills this share of its box is filled from Koch's curve, as by Scott. Any other
/// needs more freedom, and gets a [`tour`].
const RECTANGLE_SHARE: f32 = 0.9;
const KOCH_PIECES: usize = 4;
/// The bounds on a tour's pieces. More follow an outline better, but leave fewer levels of depth.
const TOUR_PIECES: usize = 160;
const FEWEST_TOUR_PIECES: usize = 16;
/// The most lines of a filling, if it comes from a classic curve and if from a tour. More fill more
/// densely, and make each step of learning slower.
const CLASSIC_LINES: u64 = 1100;
const TOUR_LINES: u64 = 70_000;
/// In picture space. The pen is thin, so that the curve has to spread to cover the silhouette.
const FILLING_WIDTH: f32 = 0.005;
/// The crossing penalties. A tour has many copies, which all touch their neighbours at a coarse size:
/// a high penalty would shrink it away.
const CLASSIC_PENALTY: f32 = 1.0;
const TOUR_PENALTY: f32 = 0.03;

/// The greatest depth with at most so many lines.
fn depth_for(pieces: usize, lines: u64) -> u32 {
    lines.ilog(pieces as u64).max(1)
}

/// A curve whose control points are a random walk.
fn random(pieces: usize, stream: &mut Stream) -> SimilarCurve {
    /// The range of a curve's largest heading, in half turns: from a gentle curve to one that doubles back.
    const BEND: Range<f32> = 0.3..0.7;
    /// Pieces are alike in length, so that no copy is nearly the whole curve.
    const LENGTH: Range<f32> = 0.6..1.4;
    let (mut points, bend) = (vec![Vec2::ZERO], stream.between(BEND.start, BEND.end) * PI);
    for piece in 0..pieces {
        let length = stream.between(LENGTH.start, LENGTH.end);
        points.push(points[piece] + length * Vec2::from_angle(stream.between(-bend, bend)));
    }
    // Many curves that people draw are the same from either end, so half of these are too.
    let (mut curve, is_symmetric, mirrors) =
        (SimilarCurve::through(&points), stream.below(2) == 0, stream.below(2) == 0);
    for index in 0..pieces {
        let opposite = curve.pieces[pieces - 1 - index];
        let piece = &mut curve.pieces[index];
        piece.mirrored = mirrors && stream.below(2) == 0;
        if is_symmetric && 2 * index >= pieces {
            *piece = Piece { offset: opposite.offset * Vec2::new(1.0, -1.0), ..opposite };
        }
    }
    curve
}

/// Finds the curve in a picture of lines: first its shape, at a low depth, and then its depth.
pub(super) fn search(
    given: &SimilarCurve,
    foreground: &Foreground,
    context: SearchContext,
) -> Result<Figure> {
    let (unknown, stream) = (context.unknown, &mut Stream::new(context.seed));
    // A curve's rotation is always searched for.
    let matcher = Matcher { foreground, context: SearchContext { unknown: Unknown::ALL, ..context } };
    // Random curves have from 2 to 5 pieces, unless the number is given.
    let pieces = |index: usize| if unknown.form { 2 + index % 4 } else { given.pieces.len() };
    let classics = [SimilarCurve::koch(), SimilarCurve::arrowhead(), given.clone()].into_iter();
    let classics = classics.filter(|curve| unknown.form || curve.pieces.len() == given.pieces.len());
    let known = classics.clone().count();
    let all = classics.chain((0..RANDOM_CURVES).map(|index| random(pieces(index), stream)));
    let template = |curve: SimilarCurve, depth: u32| {
        Template::new(Figure::Curve(SimilarCurve { depth, crossing_penalty: 0.0, ..curve }))
    };
    let mut shapes: Vec<(Vec<f32>, Template)> = all
        .map(|curve| {
            let depth = depth_for(curve.pieces.len(), COARSE_LINES).min(if unknown.depth {
                u32::MAX
            } else {
                given.depth
            });
            (curve.pieces.iter().flat_map(|piece| piece.offset.to_array()).collect(), template(curve, depth))
        })
        .collect();
    shapes[known..].iter_mut().for_each(|(_, template)| template.cost_factor = RANDOM_COST_FACTOR);
    // When time has run out, the random curves are skipped, but one curve is always tried.
    let tried =
        shapes.par_iter().enumerate().filter(|&(index, _)| index < known.max(1) || !context.stops_early());
    let mut candidates: Vec<Candidate> =
        tried.map(|(_, (shape, template))| matcher.align(template, shape)).collect();
    SHAPE_ROUNDS.into_iter().for_each(|round| matcher.refine(&mut candidates, round));

    let at_each_depth = |candidate: &Candidate| {
        let Figure::Curve(curve) = &candidate.template.figure else { return Vec::new() };
        let deepest = depth_for(curve.pieces.len(), MAX_LINES / 2);
        let depths =
            if unknown.depth { 1..=deepest } else { given.depth.min(deepest)..=given.depth.min(deepest) };
        let at_depth = |depth: u32| {
            let mut new = template(curve.clone(), depth);
            new.cost_factor = candidate.template.cost_factor;
            new
        };
        depths.map(at_depth).collect()
    };
    let templates: Vec<Vec<Template>> = candidates.iter().map(at_each_depth).collect();
    let each = candidates.iter().zip(&templates).flat_map(|(candidate, templates)| {
        templates.iter().map(|template| matcher.with_template(candidate, template))
    });
    let mut finalists: Vec<Candidate> = each.collect();
    DEPTH_ROUNDS.into_iter().for_each(|round| matcher.refine(&mut finalists, round));
    let mut figure = matcher.figure(&finalists)?;
    if !unknown.depth {
        figure.set_depth(given.depth)?;
    }
    Ok(figure)
}

/// A short path through points that are spread over the foreground: farthest-point sampling, which takes
/// the tips first, and then 2-opt.
fn tour(foreground: &Foreground, pieces: usize) -> Vec<Vec2> {
    /// The points to choose from. More reach thinner tips, and make each choice slower.
    const SAMPLES: usize = 4000;
    /// A smaller gain may be rounding, on which 2-opt might never end.
    const LEAST_GAIN: f32 = 1e-5;
    let samples: Vec<Vec2> = foreground.sample(SAMPLES).collect();
    let mut gaps: Vec<f32> = samples.iter().map(|point| point.distance(foreground.hull.centre)).collect();
    let farthest = |count: usize| {
        let index = (0..samples.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        for (gap, point) in gaps.iter_mut().zip(&samples) {
            *gap = point.distance(samples[index]).min(if count == 0 { f32::MAX } else { *gap });
        }
        samples[index]
    };
    let mut points: Vec<Vec2> = (0..=pieces).map(farthest).collect();
    // The first two points lie far apart, and become the ends.
    points.swap(1, pieces);
    // Reversing each stretch that makes the path shorter also undoes every crossing.
    let gain = |points: &[Vec2], (first, last): (usize, usize)| {
        let length = |a: usize, b: usize| points[a].distance(points[b]);
        length(first - 1, first) + length(last, last + 1) - length(first - 1, last) - length(first, last + 1)
    };
    let stretches = (1..pieces).flat_map(|first| (first + 1..pieces).map(move |last| (first, last)));
    while let Some((first, last)) = stretches.clone().find(|&stretch| gain(&points, stretch) > LEAST_GAIN) {
        points[first..=last].reverse();
    }
    points
}

/// A start from which a curve can learn to fill a silhouette.
pub(super) fn fill(
    given: &SimilarCurve,
    foreground: &Foreground,
    SearchContext { unknown, .. }: SearchContext,
) -> SimilarCurve {
    let [low, high] = bounds(foreground.points.iter().copied());
    let covered = foreground.points.len() as f32 * (2.0 / foreground.size.max_element() as f32).powi(2);
    // At a given depth, the pieces are as many as keep the lines within their limit.
    let most = if unknown.depth {
        TOUR_PIECES
    } else {
        (TOUR_LINES as f32).powf((given.depth as f32).recip()) as usize
    };
    let is_rectangle = covered > RECTANGLE_SHARE * (high - low).element_product();
    let pieces = match (unknown.form, is_rectangle) {
        (false, _) => given.pieces.len(),
        (true, true) => KOCH_PIECES,
        (true, false) => most.clamp(FEWEST_TOUR_PIECES, TOUR_PIECES),
    };
    // At its fullest, Koch's curve is the half of a square that lies to one side of its diagonal.
    let end = if pieces == KOCH_PIECES { low.y } else { high.y };
    let classic = [SimilarCurve::arrowhead(), SimilarCurve::koch()]
        .into_iter()
        .find(|curve| curve.pieces.len() == pieces);
    let (mut curve, lines, penalty) = match classic {
        Some(curve) => (
            SimilarCurve {
                placement: Placement::between(Vec2::new(low.x, high.y), Vec2::new(high.x, end)),
                ..curve
            },
            CLASSIC_LINES,
            CLASSIC_PENALTY,
        ),
        None => (SimilarCurve::through(&tour(foreground, pieces)), TOUR_LINES, TOUR_PENALTY),
    };
    curve.depth = if unknown.depth { depth_for(pieces, lines) } else { given.depth };
    (curve.pen, curve.crossing_penalty) = (Pen { color: foreground.color, width: FILLING_WIDTH }, penalty);
    curve
}
