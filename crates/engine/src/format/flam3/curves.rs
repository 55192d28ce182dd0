//! Colour curves: one for all channels, and then one for each. Apophysis and Fractorium give one attribute
//! different meanings.

use bevy_math::DVec2;

use super::dialect::Dialect;
use super::element::{Element, spaced};
use crate::error::Result;
use crate::model::Flam3Tone;

/// Fractorium's attributes, each a list of `x y`. They override `curves`, which has four `x y weight` for each.
pub(super) const SPLINES: [&str; 4] = ["overall_curve", "red_curve", "green_curve", "blue_curve"];
pub(super) const POINTS: &str = "curves";
/// The four points of a curve that Apophysis has left alone.
const UNTOUCHED: [f64; 4] = [0.0, 0.0, 1.0, 1.0];

enum Curve {
    Identity,
    /// The `y` and the weight of each control point. Apophysis takes the input for the curve's parameter, so
    /// `x` does not count.
    Bezier([(f64, f64); 4]),
    /// Through at least two points, with `x` rising.
    Spline(Vec<DVec2>),
}

impl Curve {
    fn spline(points: impl Iterator<Item = DVec2>) -> Self {
        let mut points: Vec<_> = points.map(|point| point.clamp(DVec2::ZERO, DVec2::ONE)).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        points.dedup_by(|a, b| a.x - b.x < 1e-6);
        if points.len() < 2 { Self::Identity } else { Self::Spline(points) }
    }

    fn at(&self, input: f64) -> f64 {
        let output = match self {
            Self::Identity => input,
            Self::Bezier(points) => {
                let (t, s) = (input, 1.0 - input);
                let basis = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
                let terms =
                    points.iter().zip(basis).map(|(&(y, weight), basis)| weight * basis * DVec2::new(y, 1.0));
                let sum: DVec2 = terms.sum();
                Some(sum.x / sum.y).filter(|y| y.is_finite()).unwrap_or(input)
            }
            Self::Spline(points) => spline_at(points, input),
        };
        output.clamp(0.0, 1.0)
    }
}

/// A cubic between each two points, level beyond the ends. Fractorium estimates the second derivative at a
/// point from its two neighbours alone.
pub(super) fn spline_at(points: &[DVec2], input: f64) -> f64 {
    let last = points.len() - 1;
    let slope = |left: usize| (points[left + 1].y - points[left].y) / (points[left + 1].x - points[left].x);
    let bend = |at: usize| {
        let is_end = at == 0 || at == last;
        if is_end { 0.0 } else { 3.0 * (slope(at) - slope(at - 1)) / (points[at + 1].x - points[at - 1].x) }
    };
    let left = points[1..last].partition_point(|point| point.x < input);
    let (from, to) = (points[left], points[left + 1]);
    let t = ((input - from.x) / (to.x - from.x)).clamp(0.0, 1.0);
    let sag = |share: f64| (share.powi(3) - share) * (to.x - from.x).powi(2) / 6.0;
    (1.0 - t) * from.y + t * to.y + sag(1.0 - t) * bend(left) + sag(t) * bend(left + 1)
}

fn curves(flame: &Element, dialect: Dialect) -> Result<[Curve; 4]> {
    let mut curves = [const { Curve::Identity }; 4];
    let numbers = flame.list::<f64>(POINTS)?.unwrap_or_default();
    let all = numbers.as_chunks::<3>().0.as_chunks::<4>().0;
    if dialect.is_apophysis() {
        // Once any curve is touched, Apophysis applies all four, and an untouched one is not straight.
        if all.iter().any(|own| [0, 1].iter().any(|&axis| own.map(|point| point[axis]) != UNTOUCHED)) {
            for (curve, own) in curves.iter_mut().zip(all) {
                *curve = Curve::Bezier(own.map(|[_, y, weight]| (y, weight)));
            }
        }
        return Ok(curves);
    }
    for (curve, own) in curves.iter_mut().zip(all) {
        *curve = Curve::spline(own.iter().map(|point| DVec2::from_slice(point)));
    }
    for (curve, name) in curves.iter_mut().zip(SPLINES) {
        if let Some(numbers) = flame.list::<f64>(name)? {
            *curve = Curve::spline(numbers.as_chunks().0.iter().map(|&point| DVec2::from(point)));
        }
    }
    Ok(curves)
}

/// The value of [`Flam3Tone::curves`], as the program of this dialect reads them.
pub(super) fn read(flame: &Element, dialect: Dialect) -> Result<Vec<[f32; 3]>> {
    let [overall, channels @ ..] = curves(flame, dialect)?;
    let knot = |input: f32| channels.each_ref().map(|curve| curve.at(overall.at(input.into())) as f32);
    let is_straight =
        Flam3Tone::knots().all(|input| knot(input).iter().all(|output| (output - input).abs() < 1e-4));
    Ok(if is_straight { Vec::new() } else { Flam3Tone::knots().map(knot).collect() })
}

/// Replaces the curves that a flame has, unless they are still the tone's. Only Fractorium can hold any curve.
pub(super) fn write(flame: &mut Element, dialect: Dialect, tone: &Flam3Tone) {
    if read(flame, dialect).is_ok_and(|curves| curves == tone.curves) {
        return;
    }
    flame.remove(&SPLINES);
    flame.remove(&[POINTS]);
    if dialect == Dialect::Fractorium && !tone.curves.is_empty() {
        for (channel, name) in SPLINES[1..].iter().enumerate() {
            flame.set(
                name,
                spaced(Flam3Tone::knots().flat_map(|input| [input, tone.curves_at(input)[channel]])),
            );
        }
    }
}
