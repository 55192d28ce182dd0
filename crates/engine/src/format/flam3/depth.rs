//! Each program's rule for z: its 3D affines, and what a flat variation does with z.
//!
//! | Program | A flat variation adds its weight times z |
//! | --- | --- |
//! | JWildfire | With `preserve_z` |
//! | Apophysis | With `new_linear`, which 7X has written since version 15C |
//! | Fractorium | If it is one that [`depth_terms`] lists |

use bevy_math::{Affine2, Mat2, Vec2, vec2};

use super::depth_terms;
use super::dialect::Dialect;
use super::element::{Element, spaced};
use crate::error::Result;
use crate::model::{DepthAffines, Flame, Generator};

/// In the order of [`DepthAffines::all`].
const AFFINES: [&str; 4] = ["yzCoefs", "zxCoefs", "yzPost", "zxPost"];

/// JWildfire applies an xform's three matrices in turn, and only then adds their three shifts. Each of our
/// affines shifts at once. This is how much further ours would then go, as `(y, z)` and `(x, z)` shifts.
fn excess(xy: Affine2, yz: Mat2, zx: Mat2) -> [Vec2; 2] {
    let shift = xy.translation;
    let after_yz = yz * vec2(shift.y, 0.0);
    [after_yz - vec2(shift.y, 0.0), zx * vec2(shift.x, 0.0) - vec2(shift.x, 0.0)]
}

/// Our `yz` and `zx` for JWildfire's, or with a `sign` of -1 JWildfire's for ours.
fn convert(xy: Affine2, [mut yz, mut zx]: [Affine2; 2], sign: f32) -> [Affine2; 2] {
    let [of_yz, of_zx] = excess(xy, yz.matrix2, zx.matrix2);
    // JWildfire's z shift of `yz` passes by the matrix of `zx`.
    let z = vec2(0.0, yz.translation.y + if sign < 0.0 { of_yz.y } else { 0.0 });
    yz.translation -= sign * of_yz;
    zx.translation -= sign * (of_zx + zx.matrix2 * z - z);
    [yz, zx]
}

/// Leaves those that are not the identity in `xform`, as the model has them only rounded.
pub(super) fn read_affines(xform: &mut Element, affine: Affine2, post: Affine2) -> Result<DepthAffines> {
    let mut written = [Affine2::IDENTITY; 4];
    for (name, written) in AFFINES.into_iter().zip(&mut written) {
        *written = xform.affine(name)?;
        if *written == Affine2::IDENTITY {
            xform.remove(&[name]);
        }
    }
    let [yz, zx] = convert(affine, [written[0], written[1]], 1.0);
    let [yz_post, zx_post] = convert(post, [written[2], written[3]], 1.0);
    Ok(DepthAffines::new(yz, zx).with_post(yz_post, zx_post))
}

pub(super) fn write_affines(xform: &mut Element, generator: &Generator, notes: &mut Vec<String>) {
    let &Generator { affine, post, depth_affines: ours, .. } = generator;
    if ours != DepthAffines::default() {
        notes.push("flam3 has no 3D affines; they are written as JWildfire's".into());
    }
    // An earlier version kept them without drawing them.
    let is_undrawn = generator.foreign.unsupported.iter().any(|name| name == "3D affine");
    if is_undrawn || read_affines(xform, affine, post) == Ok(ours) {
        return;
    }
    xform.remove(&AFFINES);
    let theirs =
        [convert(affine, [ours.yz, ours.zx], -1.0), convert(post, [ours.yz_post, ours.zx_post], -1.0)];
    for (name, affine) in AFFINES.into_iter().zip(theirs.concat()).filter(|(_, it)| *it != Affine2::IDENTITY)
    {
        xform.set(name, spaced(affine.to_cols_array()));
    }
}

/// Whether flat variations keep z in a flame that has no `preserve_z`.
pub(super) fn is_kept_by_default(flame: &Element, dialect: Dialect) -> bool {
    dialect == Dialect::Fractorium || flame.integer("new_linear") == Ok(Some(1))
}

/// Must follow the generators.
pub(super) fn read(element: &mut Element, flame: &mut Flame, dialect: Dialect) -> Result<()> {
    let written = element.take_number::<f64>("preserve_z")?;
    flame.keeps_depth = written.map_or(is_kept_by_default(element, dialect), |written| written == 1.0);
    depth_terms::add(flame, dialect);
    Ok(())
}

/// Undoes [`read`], before the generators are written.
pub(super) fn write(element: &mut Element, flame: &mut Flame, dialect: Dialect) {
    if flame.keeps_depth != is_kept_by_default(element, dialect) {
        element.set("preserve_z", u8::from(flame.keeps_depth));
    }
    depth_terms::remove(flame, dialect);
}
