//! flam3's camera, as a final affine:
//!
//! `picture = (2 · scale · 2^zoom / long side) · Rotation(rotate) · (world − center)`

use bevy_math::{Affine2, DAffine2, DMat2, DVec2, UVec2};

use super::camera_3d;
use super::dialect::Dialect;
use super::element::{Element, spaced};
use crate::error::Result;
use crate::model::{Flame, Generator};

/// Apophysis repeats `rotate` as `angle`, and JWildfire has a zoom of its own.
const ATTRIBUTES: [&str; 6] = ["center", "scale", "zoom", "rotate", "angle", "cam_zoom"];
/// A matrix this near to a similarity, relative to its scale, is one but for rounding.
const ROUNDING: f64 = 1e-6;
/// Variations that read their generator's affine as parameters.
const AFFINE_READERS: [&str; 4] = ["waves", "popcorn", "rings", "fan"];

pub(super) fn read(flame: &Element, size: UVec2) -> Result<Affine2> {
    let center = DVec2::from(flame.numbers("center")?.unwrap_or_default());
    let pixels_a_unit = flame.number("scale")?.unwrap_or(50.0) * zoom(flame)? * jwildfire_zoom(flame)?;
    let angle = flame
        .number::<f64>("rotate")?
        .filter(|_| !camera_3d::takes_rotation(flame))
        .unwrap_or(0.0)
        .to_radians();
    let matrix = DMat2::from_angle(angle) * (2.0 * pixels_a_unit / f64::from(size.max_element().max(1)));
    Ok(DAffine2::from_mat2_translation(matrix, -(matrix * center)).as_affine2())
}

/// The factor that `zoom` puts on lengths.
pub(super) fn zoom(flame: &Element) -> Result<f64> {
    Ok(flame.number::<f64>("zoom")?.unwrap_or(0.0).exp2())
}

fn jwildfire_zoom(flame: &Element) -> Result<f64> {
    let zoom = if Dialect::of(flame) == Dialect::JWildfire { flame.number("cam_zoom")? } else { None };
    Ok(zoom.unwrap_or(1.0))
}

/// Writes the camera, and moves into `flame`'s generators what a camera cannot do.
///
/// flam3 reads no contrast. But `b·c·ln(1 + density/c)` is the tone, at brightness `b·c` and
/// contrast 1, of a world that has `c` times the area, so the world is scaled instead.
pub(super) fn write(
    element: &mut Element,
    flame: &mut Flame,
    size: UVec2,
    contrast: f32,
    notes: &mut Vec<String>,
) {
    camera_3d::write(element, flame, notes);
    if contrast == 1.0 && read(element, size) == Ok(flame.final_affine) {
        if jwildfire_zoom(element) != Ok(1.0) {
            notes.push("flam3 ignores JWildfire's `cam_zoom`".into());
        }
        return;
    }
    // What follows rewrites `rotate`, which may be the camera's.
    camera_3d::pin(element, flame);
    let whole = flame.final_affine.as_daffine2();
    let matrix = whole.matrix2;
    let area = matrix.determinant().abs() / f64::from(contrast);
    let scale = if area > 0.0 { area.sqrt() } else { 1.0 };
    let angle = (matrix.x_axis.y - matrix.y_axis.x).atan2(matrix.x_axis.x + matrix.y_axis.y);
    let undo = DMat2::from_angle(-angle) * scale.recip();
    element.remove(&ATTRIBUTES);
    element.set("center", spaced((DVec2::ZERO - undo * whole.translation).to_array()));
    element.set("scale", scale * f64::from(size.max_element()) / 2.0);
    element.set("rotate", angle.to_degrees());
    let rest = undo * matrix;
    if !rest.abs_diff_eq(DMat2::IDENTITY, ROUNDING) {
        notes.extend(
            flame
                .camera
                .map(|_| "the final affine's stretch comes before the 3D camera, not after it".into()),
        );
        move_plotted_points(flame, DAffine2::from_mat2(rest), notes);
    }
}

fn move_plotted_points(flame: &mut Flame, map: DAffine2, notes: &mut Vec<String>) {
    let first =
        flame.final_generator.get_or_insert_with(|| Generator { palette_speed: 0.0, ..Generator::default() });
    let last = flame.further_finals.last_mut().unwrap_or(first);
    if last.opacity >= 1.0 || map.matrix2.determinant() == 0.0 {
        last.post = (map * last.post.as_daffine2()).as_affine2();
        return;
    }
    // Some points skip this final generator, so the whole chain must run in the moved world.
    for generator in flame.generators.iter_mut().chain([last]) {
        generator.affine = (generator.affine.as_daffine2() * map.inverse()).as_affine2();
        generator.post = (map * generator.post.as_daffine2()).as_affine2();
    }
    for name in flame.variation_names().into_iter().filter(|name| AFFINE_READERS.contains(name)) {
        notes.push(format!("`{name}` changes shape, as the final affine had to go into every generator"));
    }
}
