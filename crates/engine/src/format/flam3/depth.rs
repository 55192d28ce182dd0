//! Each program's rule for z: its 3D affines, and what a flat variation does with z.
//!
//! | Program | A flat variation adds its weight times z |
//! | --- | --- |
//! | JWildfire | With `preserve_z` |
//! | Apophysis | With `new_linear`, which 7X has written since version 15C |
//! | Fractorium | If it is one that Apophysis 7X has built in |

use bevy_math::Affine2;

use super::element::{Element, spaced};
use super::settings::Dialect;
use super::{names, xform};
use crate::error::Result;
use crate::model::{DepthAffines, Flame, Generator, Variation};

/// In the order of [`DepthAffines::all`].
const AFFINES: [&str; 4] = ["yzCoefs", "zxCoefs", "yzPost", "zxPost"];
const KEEP_Z_IN_FRACTORIUM: &str = "auger bipolar blur bwraps crop cross disc escher eyefish fan2 foci \
    gaussian_blur horseshoe hyperbolic julian juliascope lazysusan linear log loonie ngon noise pdj polar \
    polar2 radial_blur rectangles rings2 separation sinusoidal spherical spiral splits square swirl waves2 \
    wedge";

pub(super) fn take_affines(xform: &mut Element) -> Result<DepthAffines> {
    let [yz, zx, yz_post, zx_post] = AFFINES.map(|name| xform::affine(xform, name));
    xform.remove(&AFFINES);
    Ok(DepthAffines { yz: yz?, zx: zx?, yz_post: yz_post?, zx_post: zx_post? })
}

pub(super) fn write_affines(xform: &mut Element, affines: &DepthAffines, notes: &mut Vec<String>) {
    for (name, affine) in AFFINES.into_iter().zip(affines.all()).filter(|(_, it)| *it != Affine2::IDENTITY) {
        xform.set(name, spaced(affine.to_cols_array()));
        notes.push("flam3 has no 3D affines; they are written as JWildfire's".into());
    }
}

/// Whether flat variations keep z in a flame that has no `preserve_z`.
pub(super) fn is_kept_by_default(flame: &Element, dialect: Dialect) -> bool {
    dialect == Dialect::Fractorium || flame.integer("new_linear") == Ok(Some(1))
}

/// Whether this is a built-in term of the sum that knows nothing of z.
pub(super) fn is_flat(name: &str) -> bool {
    let is_term = !name.starts_with("pre_") && !name.starts_with("post_");
    is_term && names::built_in().source(name).is_some_and(|source| source.contains("fn variation(p: vec2f"))
}

/// Whether a variation of the flame can give z a value other than 0.
fn makes_depth(flame: &Flame) -> bool {
    let is_deep = |source: &str| ["(p: vec3f", "(p: FlamePoint"].iter().any(|start| source.contains(start));
    let names =
        flame.variation_names().into_iter().filter(|name| !["zscale", "linear3D", "flatten"].contains(name));
    names.filter_map(|name| names::built_in().source(name)).any(is_deep)
}

/// The term that takes back the z of those flat variations that add none in Fractorium.
fn correction(variations: &[Variation]) -> Option<Variation> {
    let drops_z = |name: &str| is_flat(name) && !KEEP_Z_IN_FRACTORIUM.split(' ').any(|keeps| keeps == name);
    let weight: f32 = variations.iter().filter(|used| drops_z(&used.name)).map(|used| used.weight).sum();
    (weight != 0.0 && weight.is_finite()).then(|| Variation::new("zscale", -weight))
}

/// Must follow the generators.
pub(super) fn read(element: &mut Element, flame: &mut Flame, dialect: Dialect) -> Result<()> {
    let written = element.take_number::<f64>("preserve_z")?;
    flame.keeps_depth = written.map_or(is_kept_by_default(element, dialect), |written| written == 1.0);
    if dialect == Dialect::Fractorium && flame.keeps_depth && makes_depth(flame) {
        for Generator { variations, .. } in flame.all_generators_mut() {
            variations.extend(correction(variations));
        }
    }
    Ok(())
}

/// Undoes [`read`], before the generators are written.
pub(super) fn write(element: &mut Element, flame: &mut Flame, dialect: Dialect) {
    if flame.keeps_depth != is_kept_by_default(element, dialect) {
        element.set("preserve_z", u8::from(flame.keeps_depth));
    }
    if dialect == Dialect::Fractorium && flame.keeps_depth && makes_depth(flame) {
        for Generator { variations, .. } in flame.all_generators_mut() {
            let added = correction(variations);
            variations.pop_if(|last| Some(&*last) == added.as_ref());
        }
    }
}
