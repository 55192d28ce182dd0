//! One of JWildfire's motion curves: a value for each frame.
//!
//! A curve `NAME` is the attributes `NAME_enabled`, `NAME_point_count`, `NAME_x0`, `NAME_y0` and so on.

use std::collections::HashMap;

use bevy_math::DVec2;

use super::element::number;

/// The attributes of an element, by name.
pub(super) type Attributes<'a> = HashMap<&'a str, &'a str>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Linear,
    /// Catmull and Rom's, of the frame and of the value alike.
    Spline,
    /// A quadratic piece for each inner point, which runs between the middles of its two lines. So the curve passes
    /// only through its first and last points.
    Bezier,
}

pub(super) struct Curve {
    /// Frames and values.
    points: Vec<DVec2>,
    kind: Kind,
}

impl Curve {
    /// Nothing, if it is damaged.
    pub fn read(all: &Attributes, name: &str) -> Option<Self> {
        let part = |part: &str| all.get(format!("{name}_{part}").as_str()).copied();
        let point = |index: usize| {
            Some(DVec2::new(number(part(&format!("x{index}"))?)?, number(part(&format!("y{index}"))?)?))
        };
        let points: Vec<DVec2> = (0..part("point_count")?.parse().ok()?).map(point).collect::<Option<_>>()?;
        let kind = match part("interpolation") {
            _ if points.len() <= 2 => Kind::Linear,
            Some("LINEAR") => Kind::Linear,
            Some("SPLINE") | None => Kind::Spline,
            Some("BEZIER") => Kind::Bezier,
            Some(_) => return None,
        };
        Some(Self { points, kind })
    }

    /// The frame of its last point, unless its value never changes.
    pub fn last_moving_frame(&self) -> Option<f64> {
        let last = self.points.last()?;
        self.points.iter().any(|point| point.y != last.y).then_some(last.x)
    }

    /// Beyond its ends it has their values.
    pub fn value(&self, frame: f64) -> f64 {
        let points = &self.points;
        let Some(next) = points.iter().position(|point| point.x >= frame).filter(|&next| next > 0) else {
            let end = points.first().filter(|first| frame <= first.x).or(points.last());
            return end.map_or(0.0, |end| end.y);
        };
        let last = points.len() - 1;
        let [before, from, to, after] =
            [next.saturating_sub(2), next - 1, next, (next + 1).min(last)].map(|at| points[at]);
        match self.kind {
            Kind::Linear => value_on(frame, |t| from.lerp(to, t)),
            Kind::Spline => {
                let (start, end, span) = ((to - before) / 2.0, (after - from) / 2.0, to - from);
                value_on(frame, |t| {
                    from + t * (start + t * (3.0 * span - 2.0 * start - end + t * (start + end - 2.0 * span)))
                })
            }
            Kind::Bezier => {
                let inner = (next - usize::from(frame < from.midpoint(to).x)).clamp(1, last - 1);
                let control = points[inner];
                let end_towards =
                    |at: usize| if at == 0 || at == last { points[at] } else { control.midpoint(points[at]) };
                let (start, end) = (end_towards(inner - 1), end_towards(inner + 1));
                value_on(frame, |t| start.lerp(control, t).lerp(control.lerp(end, t), t))
            }
        }
    }
}

/// The value where a piece, which runs from t = 0 to 1, reaches `frame`.
fn value_on(frame: f64, piece: impl Fn(f64) -> DVec2) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        *(if piece(middle).x < frame { &mut low } else { &mut high }) = middle;
    }
    piece(high).y
}
