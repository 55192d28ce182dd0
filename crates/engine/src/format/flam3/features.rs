//! The features of other programs that change their picture and are not drawn here.

use super::element::{Element, number};

/// When an attribute leaves the picture as it is.
enum Idle {
    Always,
    At(f64),
    Words(&'static [&'static str]),
}

/// Attributes, when they do nothing, and the feature's name if it is not the attribute's.
type Feature = (&'static [&'static str], Idle, Option<&'static str>);

const OF_FLAMES: &[Feature] = &[
    (&["post_blur_radius", "filter_indicator"], Idle::At(0.0), None),
    (&["sld_render_enabled"], Idle::At(0.0), Some("solid rendering")),
    (&["post_symmetry_type", "mixer_mode", "stereo3d_mode"], Idle::Words(&["NONE", "OFF"]), None),
    (&["background_image", "gradient_map", "layer_gradient_map"], Idle::Words(&[""]), None),
];

const OF_GENERATORS: &[Feature] = &[
    // These act on animation, on the editor, or through a feature that is named for itself.
    (
        &["motion_frequency", "motion_offset", "animate_origin", "mirror_pre_post_translations"],
        Idle::Always,
        None,
    ),
    (&["material", "material_speed", "enabled", "targetcolor"], Idle::Always, None),
    // This moves a share of the samples by less than a pixel.
    (&["antialias_amount", "antialias_radius"], Idle::Always, None),
];

/// What a sample of JWildfire's carries beside its colour. Each has a `_speed`, at 1 of which it stays 0.
const MODIFIERS: [&str; 4] = ["mod_gamma", "mod_contrast", "mod_saturation", "mod_hue"];

impl Idle {
    fn holds(&self, value: &str) -> bool {
        let numbers = || value.split_whitespace().map(number::<f64>);
        match *self {
            Self::Always => true,
            Self::At(idle) => numbers().all(|number| number == Some(idle)),
            Self::Words(words) => words.iter().any(|word| word.eq_ignore_ascii_case(value)),
        }
    }
}

fn active(element: &Element, features: &'static [Feature]) -> impl Iterator<Item = String> {
    features.iter().flat_map(move |(attributes, idle, feature)| {
        let is_active = |name: &&&str| element.get(name).is_some_and(|value| !idle.holds(value));
        attributes.iter().filter(is_active).map(|name| feature.unwrap_or(name).to_owned()).collect::<Vec<_>>()
    })
}

/// The features that a `<flame>` uses, from the attributes and children that are left in it.
pub(super) fn of_flame(flame: &Element) -> impl Iterator<Item = String> {
    let children = flame.children.iter().filter_map(|child| match child.name.as_str() {
        "bgxform" => Some("background transforms".into()),
        "symmetry" => Some("random symmetry".into()),
        _ => None,
    });
    active(flame, OF_FLAMES).chain(children)
}

/// The features that an `<xform>` uses. A still picture does not depend on `<motion>`.
pub(super) fn of_generator(xform: &Element) -> impl Iterator<Item = String> {
    let children = xform.children.iter().filter(|child| child.name != "motion");
    let value = |name: &str| xform.get(name).and_then(number::<f64>).unwrap_or(0.0);
    let modifiers = MODIFIERS
        .into_iter()
        .filter(move |name| value(name) != 0.0 && value(&format!("{name}_speed")) != 1.0);
    let is_strength = |name: &str| {
        name.starts_with("wfield_") && (name.ends_with("_intensity") || name.ends_with("_amount"))
    };
    let has_field = xform.get("wfield_type").is_some_and(|kind| !["NONE", "0"].contains(&kind))
        && xform.attributes.iter().any(|(name, text)| is_strength(name) && number::<f64>(text) != Some(0.0));
    let coloring = xform.get("color_type").map(|kind| format!("{kind} colouring"));
    (active(xform, OF_GENERATORS).chain(children.map(|child| child.name.clone())))
        .chain(modifiers.chain(has_field.then_some("weighting field")).map(str::to_owned))
        .chain(coloring)
}

/// Whether this attribute of an `<xform>` is known not to be a variation.
pub(super) fn is_generator_feature(name: &str) -> bool {
    name.starts_with("wfield_")
        || MODIFIERS.contains(&name.trim_end_matches("_speed"))
        || OF_GENERATORS.iter().any(|(attributes, ..)| attributes.contains(&name))
}
