//! The features of other programs that change their picture and are not drawn here.

use super::element::{Element, number};

/// Our name for a second `<finalxform>`, at which flam3 would refuse the file.
pub(super) const EXTRA_FINAL: &str = "extra_finalxform";

/// When an attribute leaves the picture as it is.
enum Idle {
    Always,
    At(f64),
    Words(&'static [&'static str]),
    IdentityAffine,
}

/// Attributes, when they do nothing, and the feature's name if it is not the attribute's.
type Feature = (&'static [&'static str], Idle, Option<&'static str>);

const OF_FLAMES: &[Feature] = &[
    (&["cam_pitch", "cam_yaw", "cam_roll", "cam_persp", "cam_perspective"], Idle::At(0.0), Some("3D camera")),
    (&["cam_dof", "cam_pos_x", "cam_pos_y"], Idle::At(0.0), Some("3D camera")),
    (&["post_blur_radius", "filter_indicator"], Idle::At(0.0), None),
    (&["sld_render_enabled"], Idle::At(0.0), Some("solid rendering")),
    (&["post_symmetry_type", "mixer_mode", "stereo3d_mode"], Idle::Words(&["NONE", "OFF"]), None),
    (&["background_image", "gradient_map", "layer_gradient_map"], Idle::Words(&[""]), None),
];

const OF_GENERATORS: &[Feature] = &[
    // These act on animation, on the editor, or through a feature that is named for itself.
    (&["var_color", "motion_frequency", "motion_offset", "mirror_pre_post_translations"], Idle::Always, None),
    (&["material", "material_speed"], Idle::Always, None),
    (&["enabled"], Idle::At(1.0), Some("disabled xform")),
    (&["color_type"], Idle::Words(&["DIFFUSION", "UNSET"]), None),
    (&["yzCoefs", "zxCoefs", "yzPost", "zxPost"], Idle::IdentityAffine, Some("3D affine")),
    (&["wfield_type"], Idle::Words(&["NONE", "0"]), Some("weighting field")),
];

impl Idle {
    fn holds(&self, value: &str) -> bool {
        let numbers = || value.split_whitespace().map(number::<f64>);
        match *self {
            Self::Always => true,
            Self::At(idle) => numbers().all(|number| number == Some(idle)),
            Self::Words(words) => words.iter().any(|word| word.eq_ignore_ascii_case(value)),
            Self::IdentityAffine => numbers().eq([1.0, 0.0, 0.0, 1.0, 0.0, 0.0].map(Some)),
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
        EXTRA_FINAL => Some("several final transforms".into()),
        "symmetry" => Some("random symmetry".into()),
        _ => None,
    });
    active(flame, OF_FLAMES).chain(children)
}

/// The features that an `<xform>` uses. A still picture does not depend on `<motion>`.
pub(super) fn of_generator(xform: &Element) -> impl Iterator<Item = String> {
    let children = xform.children.iter().filter(|child| child.name != "motion");
    active(xform, OF_GENERATORS).chain(children.map(|child| child.name.clone()))
}

/// Whether this attribute of an `<xform>` is known not to be a variation.
pub(super) fn is_generator_feature(name: &str) -> bool {
    name.starts_with("wfield_") || OF_GENERATORS.iter().any(|(attributes, ..)| attributes.contains(&name))
}
