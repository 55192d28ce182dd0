//! JWildfire's motion curves. One that is enabled replaces a value with its own at the flame's `frame`.
//!
//! A curve `NAME` is the attributes `NAME_enabled`, `NAME_point_count`, `NAME_x0`, `NAME_y0` and so on.

use std::collections::{HashMap, HashSet};

use bevy_math::DVec2;

use super::element::{Element, number, spaced};
use crate::error::Result;

const PARTS: &str = "enabled view_xmin view_xmax view_ymin view_ymax interpolation selected_idx locked point_count parent_curve";
/// The attribute that each curve replaces, and the factor from the curve's unit to the attribute's.
const TARGETS: [(&str, &str, f64); 18] = [
    ("weightCurve", "weight", 1.0),
    ("colorCurve", "color", 1.0),
    ("colorSymmetryCurve", "symmetry", 1.0),
    ("opacityCurve", "opacity", 1.0),
    ("brightnessCurve", "brightness", 1.0),
    ("contrastCurve", "contrast", 1.0),
    ("saturationCurve", "saturation", 1.0),
    ("gammaCurve", "gamma", 1.0),
    ("gammaThresholdCurve", "gamma_threshold", 1.0),
    ("vibrancyCurve", "vibrancy", 1.0),
    ("whiteLevelCurve", "white_level", 1.0),
    ("camZoomCurve", "cam_zoom", 1.0),
    ("camRollCurve", "rotate", 1.0),
    ("camPitchCurve", "cam_pitch", 1.0_f64.to_radians()),
    ("camYawCurve", "cam_yaw", 1.0_f64.to_radians()),
    ("camPerspectiveCurve", "cam_persp", 1.0),
    ("camDOFCurve", "cam_dof", 1.0),
    ("layer_weightCurve", "layer_weight", 1.0),
];
/// The start of the curves of each affine's six numbers, and its attribute.
const AFFINES: [(&str, &str); 6] = [
    ("xyCoeff", "coefs"),
    ("xyPostCoeff", "post"),
    ("yzCoeff", "yzCoefs"),
    ("yzPostCoeff", "yzPost"),
    ("zxCoeff", "zxCoefs"),
    ("zxPostCoeff", "zxPost"),
];
/// Curves may be summed with a parent, and that with its own.
const MOST_PARENTS: usize = 16;

/// Whether this attribute, among `all` of its element, belongs to a curve.
pub(super) fn is_part(name: &str, all: &HashSet<&str>) -> bool {
    let of_point = name
        .rsplit_once('_')
        .filter(|(_, part)| part.strip_prefix(['x', 'y']).is_some_and(|index| index.parse::<u32>().is_ok()));
    let of_whole = || PARTS.split(' ').find_map(|part| name.strip_suffix(part)?.strip_suffix('_'));
    let curve = of_point.map(|(curve, _)| curve).or_else(of_whole);
    curve.is_some_and(|curve| {
        ["point_count", "enabled"].iter().any(|part| all.contains(format!("{curve}_{part}").as_str()))
    })
}

/// Gives a `<flame>` and its xforms their values at its frame. Names the curves that it cannot follow.
pub(super) fn apply(flame: &mut Element) -> Result<Vec<String>> {
    let frame = flame.number::<f64>("frame").ok().flatten().unwrap_or(1.0).max(0.0);
    let mut missed = apply_to(flame, frame)?;
    for child in &mut flame.children {
        missed.extend(apply_to(child, frame)?);
    }
    Ok(missed)
}

fn apply_to(element: &mut Element, frame: f64) -> Result<Vec<String>> {
    let enabled = element.attributes.iter().filter(|(_, value)| value == "true");
    // The colour mixer and the gradient editor use the same curves for other ends than motion.
    let is_motion = |curve: &&str| !curve.contains("mixer") && !curve.contains("gradientEditor");
    let curves: Vec<&str> =
        enabled.filter_map(|(name, _)| name.strip_suffix("_enabled")).filter(is_motion).collect();
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    let all: HashMap<&str, &str> =
        element.attributes.iter().map(|(name, value)| (&**name, &**value)).collect();
    let parents: HashSet<&str> =
        all.iter().filter(|(name, _)| name.ends_with("_parent_curve")).map(|(_, it)| *it).collect();
    let (mut missed, mut changes) = (Vec::new(), HashMap::<String, String>::new());
    for curve in curves {
        if parents.contains(curve) || !all.contains_key(format!("{curve}_point_count").as_str()) {
            continue;
        }
        let chain = std::iter::successors(Some(curve), |curve| {
            all.get(format!("{curve}_parent_curve").as_str()).copied()
        });
        let value = chain.take(MOST_PARENTS).map(|curve| value(&all, curve, frame)).sum::<Option<f64>>();
        let own = curve.strip_suffix("_amountCurve").unwrap_or(curve);
        match (value, TARGETS.iter().find(|(name, ..)| *name == curve), affine_place(curve)) {
            (Some(value), Some((_, attribute, factor)), _) => {
                changes.insert((*attribute).into(), (value * factor).to_string());
            }
            (Some(value), _, Some((attribute, place))) => {
                let mut numbers =
                    element.numbers::<f64, 6>(attribute)?.unwrap_or([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
                let changed =
                    changes.get(attribute).into_iter().flat_map(|text| text.split(' ').filter_map(number));
                numbers.iter_mut().zip(changed).for_each(|(number, changed)| *number = changed);
                numbers[place] = value;
                changes.insert(attribute.into(), spaced(numbers));
            }
            // A variation's weight or parameter.
            (Some(value), ..) if !own.ends_with("Curve") => _ = changes.insert(own.into(), value.to_string()),
            (Some(0.0), ..) if curve.ends_with("RotateCurve") => {}
            (Some(1.0), ..) if curve.ends_with("ScaleCurve") => {}
            _ => missed.push("motion curves".into()),
        }
    }
    for (name, value) in &mut element.attributes {
        if let Some(changed) = changes.remove(name) {
            *value = changed;
        }
    }
    let mut added: Vec<_> = changes.into_iter().collect();
    added.sort();
    element.attributes.append(&mut added);
    Ok(missed)
}

/// The affine that a curve such as `xyCoeff21Curve` changes, and which of its numbers.
fn affine_place(curve: &str) -> Option<(&'static str, usize)> {
    AFFINES.into_iter().find_map(|(start, attribute)| {
        let digits = curve.strip_prefix(start)?.strip_suffix("Curve")?;
        Some((attribute, ["00", "01", "10", "11", "20", "21"].iter().position(|known| *known == digits)?))
    })
}

/// A curve's value at `frame`, unless it is damaged or lies on a Bézier piece.
fn value(all: &HashMap<&str, &str>, curve: &str, frame: f64) -> Option<f64> {
    let part = |part: &str| all.get(format!("{curve}_{part}").as_str()).copied();
    let point = |index: usize| {
        Some(DVec2::new(number(part(&format!("x{index}"))?)?, number(part(&format!("y{index}"))?)?))
    };
    let points: Vec<DVec2> = (0..part("point_count")?.parse().ok()?).map(point).collect::<Option<_>>()?;
    let Some(next) = points.iter().position(|point| point.x >= frame).filter(|&next| next > 0) else {
        let end = points.first().filter(|first| frame <= first.x).or(points.last());
        return Some(end.map_or(0.0, |end| end.y));
    };
    let [before, from, to, after] =
        [next.saturating_sub(2), next - 1, next, (next + 1).min(points.len() - 1)].map(|at| points[at]);
    let kind = if points.len() > 2 { part("interpolation").unwrap_or("SPLINE") } else { "LINEAR" };
    let at = |t: f64| match kind {
        "LINEAR" => Some(from.lerp(to, t)),
        // Catmull and Rom's spline, of the frame and of the value alike.
        "SPLINE" => {
            let (start, end, span) = ((to - before) / 2.0, (after - from) / 2.0, to - from);
            Some(from + t * (start + t * (3.0 * span - 2.0 * start - end + t * (start + end - 2.0 * span))))
        }
        _ => None,
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        *(if at(middle)?.x < frame { &mut low } else { &mut high }) = middle;
    }
    at(high).map(|point| point.y).filter(|value| value.is_finite())
}
