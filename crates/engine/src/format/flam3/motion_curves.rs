//! What JWildfire's motion curves do. One that is enabled replaces a value with its own at the flame's `frame`,
//! or turns or scales an affine by it.

use std::collections::{BTreeMap, HashSet};

use bevy_math::DVec2;

use super::element::{Element, FURTHER_FINALS, number, spaced};
use super::motion_curve::{Attributes, Curve};
use crate::error::Result;

/// What a flame lacks if it has a curve that is damaged, or of something that is not drawn.
pub(super) const NOT_DRAWN: &str = "motion curves";
/// After the name of an affine that curves turn or scale: our attribute with its numbers in the file. It is never
/// exported.
const UNTURNED: &str = "_unturned";
const IDENTITY: [f64; 6] = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
const PARTS: &str = "enabled view_xmin view_xmax view_ymin view_ymax interpolation selected_idx locked point_count parent_curve";
/// The attribute that each curve replaces, and the factor from the curve's unit to the attribute's.
const TARGETS: [(&str, &str, f64); 41] = [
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
    ("camBankCurve", "cam_roll", 1.0_f64.to_radians()),
    ("pixelsPerUnitCurve", "scale", 1.0),
    ("camPosXCurve", "cam_pos_x", 1.0),
    ("camPosYCurve", "cam_pos_y", 1.0),
    ("camPosZCurve", "cam_pos_z", 1.0),
    ("camZCurve", "cam_zpos", 1.0),
    ("focusXCurve", "cam_xfocus", 1.0),
    ("focusYCurve", "cam_yfocus", 1.0),
    ("focusZCurve", "cam_zfocus", 1.0),
    ("dimishZCurve", "cam_zdimish", 1.0),
    ("dimZDistanceCurve", "cam_zdimdist", 1.0),
    ("camDOFScaleCurve", "cam_dof_scale", 1.0),
    ("camDOFAreaCurve", "cam_dof_area", 1.0),
    ("camDOFExponentCurve", "cam_dof_exponent", 1.0),
    ("foregroundOpacityCurve", "fg_opacity", 1.0),
    ("lowDensityBrightnessCurve", "low_density_brightness", 1.0),
    ("balanceRedCurve", "balancing_red", 1.0),
    ("balanceGreenCurve", "balancing_green", 1.0),
    ("balanceBlueCurve", "balancing_blue", 1.0),
    ("postSymmetryCentreXCurve", "post_symmetry_centre_x", 1.0),
    ("postSymmetryCentreYCurve", "post_symmetry_centre_y", 1.0),
    ("postSymmetryDistanceCurve", "post_symmetry_distance", 1.0),
    ("postSymmetryRotationCurve", "post_symmetry_rotation", 1.0),
    ("layer_weightCurve", "layer_weight", 1.0),
];
/// The start of the names of each affine's curves, and its attribute.
const AFFINES: [(&str, &str); 6] = [
    ("xy", "coefs"),
    ("xyPost", "post"),
    ("yz", "yzCoefs"),
    ("yzPost", "yzPost"),
    ("zx", "zxCoefs"),
    ("zxPost", "zxPost"),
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

/// The names of the enabled motion curves among these attributes, and of their parents.
pub(super) fn enabled(attributes: &[(String, String)]) -> impl Iterator<Item = &str> {
    let enabled = attributes.iter().filter(|(_, value)| value == "true");
    // The colour mixer and the gradient editor use the same curves for other ends than motion.
    let is_motion = |curve: &&str| !curve.contains("mixer") && !curve.contains("gradientEditor");
    enabled.filter_map(|(name, _)| name.strip_suffix("_enabled")).filter(is_motion)
}

/// Each curve that acts on an element, with those that are added to it. A damaged one has none.
fn sums(element: &Element) -> Vec<(&str, Option<Vec<Curve>>)> {
    if enabled(&element.attributes).next().is_none() {
        return Vec::new();
    }
    let all: Attributes = element.attributes.iter().map(|(name, value)| (&**name, &**value)).collect();
    let parents: HashSet<&str> =
        all.iter().filter(|(name, _)| name.ends_with("_parent_curve")).map(|(_, it)| *it).collect();
    let acts =
        |name: &&str| !parents.contains(name) && all.contains_key(format!("{name}_point_count").as_str());
    let sum = |name| {
        let chain = std::iter::successors(Some(name), |name| {
            all.get(format!("{name}_parent_curve").as_str()).copied()
        });
        (name, chain.take(MOST_PARENTS).map(|name| Curve::read(&all, name)).collect())
    };
    enabled(&element.attributes).filter(acts).map(sum).collect()
}

/// The value of each curve that acts on an element, unless it is damaged.
fn values(element: &Element, frame: f64) -> Vec<(String, Option<f64>)> {
    let value = |sum: Vec<Curve>| {
        Some(sum.iter().map(|curve| curve.value(frame)).sum()).filter(|it: &f64| it.is_finite())
    };
    sums(element).into_iter().map(|(name, sum)| (name.into(), sum.and_then(value))).collect()
}

/// The frame after which no curve of a `<flame>` or its xforms changes, if any does before.
pub(super) fn last_moving_frame(element: &Element) -> Option<f64> {
    let own = sums(element).into_iter().flat_map(|(_, sum)| sum.unwrap_or_default());
    let inside = element.children.iter().filter_map(last_moving_frame);
    own.filter_map(|curve| curve.last_moving_frame()).chain(inside).reduce(f64::max)
}

/// Calls `visit` with a `<flame>` and each of its xforms, and with its frame.
fn visit_all(flame: &mut Element, mut visit: impl FnMut(&mut Element, f64) -> Result<()>) -> Result<()> {
    let frame = flame.number::<f64>("frame").ok().flatten().unwrap_or(1.0).max(0.0);
    visit(flame, frame)?;
    for child in &mut flame.children {
        visit(child, frame)?;
        if child.name == FURTHER_FINALS {
            child.children.iter_mut().try_for_each(|last| visit(last, frame))?;
        }
    }
    Ok(())
}

/// Gives a `<flame>` and its xforms their values at its frame. Returns [`NOT_DRAWN`] if it cannot follow a curve.
pub(super) fn apply(flame: &mut Element) -> Result<Vec<String>> {
    let mut is_whole = true;
    visit_all(flame, |element, frame| {
        let values = values(element, frame);
        is_whole &= replace(element, &values)?;
        for (attribute, turn) in turns(&values) {
            let numbers = element.numbers(attribute)?.unwrap_or(IDENTITY);
            element.set(&format!("{attribute}{UNTURNED}"), spaced(numbers));
            put(element, attribute, spaced(turned(numbers, turn)));
        }
        Ok(())
    })?;
    Ok(if is_whole { Vec::new() } else { vec![NOT_DRAWN.into()] })
}

/// Takes the turns of [`apply`] out of the affines again, as whoever reads the flame will apply them.
pub(super) fn undo_turns(flame: &mut Element) -> Result<()> {
    visit_all(flame, |element, frame| {
        for (attribute, turn) in turns(&values(element, frame)) {
            let kept = format!("{attribute}{UNTURNED}");
            let Some(unturned) = element.numbers(&kept)? else { continue };
            let now = element.numbers(attribute)?.unwrap_or(IDENTITY);
            let is_edited = turned(unturned, turn).map(|it| it as f32) != now.map(|it| it as f32);
            let undone = turned(now, turn * DVec2::new(1.0, -1.0) / turn.length_squared());
            let numbers = if is_edited && undone.iter().all(|it| it.is_finite()) { undone } else { unturned };
            put(element, attribute, spaced(numbers));
        }
        element.attributes.retain(|(name, _)| !name.ends_with(UNTURNED));
        Ok(())
    })
}

/// Changes an attribute in its place, or adds it.
fn put(element: &mut Element, name: &str, value: String) {
    if element.get(name).is_some() { element.replace(name, value) } else { element.set(name, value) }
}

/// Puts the values of curves in place of the attributes' own. Returns whether each curve was understood.
fn replace(element: &mut Element, values: &[(String, Option<f64>)]) -> Result<bool> {
    let (mut is_whole, mut changes) = (true, BTreeMap::<String, String>::new());
    for (curve, value) in values {
        let own = curve.strip_suffix("_amountCurve").unwrap_or(curve);
        match (value, TARGETS.iter().find(|(name, ..)| name == curve), list_place(curve)) {
            (Some(value), Some((_, attribute, factor)), _) => {
                changes.insert((*attribute).into(), (value * factor).to_string());
            }
            (Some(value), _, Some((attribute, place, usual))) => {
                let changed = changes.get(attribute).map(|text| text.split(' ').filter_map(number).collect());
                let mut numbers = changed.or(element.list(attribute)?).unwrap_or_else(|| usual.to_vec());
                numbers.iter_mut().skip(place).take(1).for_each(|number| *number = *value);
                changes.insert(attribute.into(), spaced(numbers));
            }
            // A variation's weight or parameter.
            (Some(value), ..) if !own.ends_with("Curve") => _ = changes.insert(own.into(), value.to_string()),
            (Some(_), ..) if turn(curve, 0.0).is_some() => {}
            _ => is_whole = false,
        }
    }
    for (name, value) in &mut element.attributes {
        if let Some(changed) = changes.remove(name) {
            *value = changed;
        }
    }
    element.attributes.extend(changes);
    Ok(is_whole)
}

/// The list that a curve such as `xyCoeff21Curve` changes, which of its numbers, and what it is if it is missing.
fn list_place(curve: &str) -> Option<(&'static str, usize, &'static [f64])> {
    if let Some(place) = ["centreXCurve", "centreYCurve"].iter().position(|known| *known == curve) {
        return Some(("center", place, &[0.0; 2]));
    }
    AFFINES.into_iter().find_map(|(start, attribute)| {
        let digits = curve.strip_prefix(start)?.strip_prefix("Coeff")?.strip_suffix("Curve")?;
        let place = ["00", "01", "10", "11", "20", "21"].iter().position(|known| *known == digits)?;
        Some((attribute, place, IDENTITY.as_slice()))
    })
}

/// The affine that a curve such as `xyRotateCurve` turns or scales, and the complex factor on its axes.
fn turn(curve: &str, value: f64) -> Option<(&'static str, DVec2)> {
    AFFINES.into_iter().find_map(|(start, attribute)| match curve.strip_prefix(start)? {
        "RotateCurve" => Some((attribute, DVec2::from_angle(-value.to_radians()))),
        "ScaleCurve" => Some((attribute, value * DVec2::X)),
        _ => None,
    })
}

/// For each affine that curves turn or scale, the product of their factors.
fn turns(values: &[(String, Option<f64>)]) -> BTreeMap<&'static str, DVec2> {
    let mut all = BTreeMap::new();
    for (attribute, factor) in values.iter().filter_map(|(curve, value)| turn(curve, (*value)?)) {
        let product = all.entry(attribute).or_insert(DVec2::X);
        *product = product.rotate(factor);
    }
    all
}

fn turned([a, b, c, d, e, f]: [f64; 6], factor: DVec2) -> [f64; 6] {
    let [x, y] = [DVec2::new(a, b), DVec2::new(c, d)].map(|axis| factor.rotate(axis));
    [x.x, x.y, y.x, y.y, e, f]
}
