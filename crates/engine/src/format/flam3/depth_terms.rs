//! The `zscale` variations that give a flat variation the z that it has in Fractorium or JWildfire.
//!
//! Ours has one rule: a flat term adds its weight times z, and a flat pre or post variation leaves z alone.

use super::dialect::Dialect;
use super::names;
use crate::model::{DepthAffines, Flame, Generator, Variation};

/// The z of these is the weight times the point's. Fractorium's other flat variations give none.
const KEEP_Z_IN_FRACTORIUM: &str = "auger barycentroid bipolar blur blur_circle blur_pixelize blur_zoom bwraps \
    checks crop cross disc escher eyefish fan2 foci gaussian_blur horseshoe hyperbolic julian juliascope \
    lazysusan linear log loonie Mobius ngon noise pdj phoenix_julia polar polar2 radial_blur rays1 rays2 \
    rectangles rings2 separation shredlin shredrad sinusoidal spherical spiral splits square swirl waves2 wedge";
/// The z of these is the point's, whatever their weight.
const PASS_Z_IN_FRACTORIUM: [&str; 2] = ["circlecrop", "flux"];
/// These give no z, even with `preserve_z`.
const DROP_Z_IN_JWILDFIRE: [&str; 2] = ["crackle", "hexes"];

/// Whether a built-in variation's point has a z.
fn knows_z(name: &str) -> Option<bool> {
    names::built_in().get(name).ok().map(|definition| definition.program.outputs.len() > 2)
}

/// Whether z can leave 0, and flat variations then pass it on.
fn has_depth_to_keep(flame: &Flame) -> bool {
    let only_scales_z =
        |name: &str| ["zscale", "linear3D", "flatten", "flatten_so_far"].contains(&names::split_form(name).1);
    let mut others = flame.variation_names().into_iter().filter(|name| !only_scales_z(name));
    flame.keeps_depth
        && (others.any(|name| knows_z(name) == Some(true))
            || flame.all_generators().any(|generator| generator.depth_affines != DepthAffines::default()))
}

/// The z of the variation's own result in that program, for each unit of the point's. Nothing if ours is right.
fn their_factor(used: &Variation, dialect: Dialect) -> Option<f32> {
    let (form, stem) = names::split_form(&used.name);
    let replaces_point = matches!(form, "pre_" | "post_");
    match dialect {
        Dialect::Fractorium if PASS_Z_IN_FRACTORIUM.contains(&stem) => Some(1.0),
        _ if knows_z(&used.name) != Some(false) => None,
        Dialect::Fractorium => {
            let theirs = names::spell(&used.name, used, dialect, |_| false).map(|spelling| spelling.theirs);
            let is_listed = |theirs: String| {
                KEEP_Z_IN_FRACTORIUM.split(' ').any(|name| name == names::split_form(&theirs).1)
            };
            if theirs.is_some_and(is_listed) { Some(used.weight) } else { (!replaces_point).then_some(0.0) }
        }
        Dialect::JWildfire if !replaces_point => {
            Some(if DROP_Z_IN_JWILDFIRE.contains(&stem) { 0.0 } else { used.weight })
        }
        _ => None,
    }
}

/// The one term that corrects the z of the whole sum.
fn for_the_sum(variations: &[Variation], dialect: Dialect) -> Option<Variation> {
    let terms = variations.iter().filter(|used| names::split_form(&used.name).0.is_empty());
    let weight: f32 = terms.filter_map(|used| Some(their_factor(used, dialect)? - used.weight)).sum();
    (weight != 0.0 && weight.is_finite()).then(|| Variation::new("zscale", weight))
}

/// What must follow a pre or post variation.
fn follower(used: &Variation, dialect: Dialect) -> Option<Variation> {
    let (name, of_the_point) = match names::split_form(&used.name).0 {
        "pre_" => ("pre_zscale", 0.0),
        "post_" => ("post_zscale", 0.0),
        "pre_added_" => ("pre_zscale", 1.0),
        "post_added_" => ("post_zscale", 1.0),
        _ => return None,
    };
    let factor = of_the_point + their_factor(used, dialect)?;
    (factor != 1.0).then(|| Variation::new(name, factor))
}

/// Adds them to a flame that has just been read.
pub(super) fn add(flame: &mut Flame, dialect: Dialect) {
    if !has_depth_to_keep(flame) {
        return;
    }
    for Generator { variations, .. } in flame.all_generators_mut() {
        let last = for_the_sum(variations, dialect);
        let followed = variations.iter().flat_map(|used| [Some(used.clone()), follower(used, dialect)]);
        *variations = followed.chain([last]).flatten().collect();
    }
}

/// Undoes [`add`].
pub(super) fn remove(flame: &mut Flame, dialect: Dialect) {
    if !has_depth_to_keep(flame) {
        return;
    }
    for Generator { variations, .. } in flame.all_generators_mut() {
        let added = for_the_sum(variations, dialect);
        variations.pop_if(|last| Some(&*last) == added.as_ref());
        let mut expected = None;
        variations.retain(|used| {
            let was_added = expected.as_ref() == Some(used);
            expected = follower(used, dialect);
            !was_added
        });
    }
}
