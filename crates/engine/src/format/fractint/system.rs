//! Makes a picture of bare affine maps: their generators, a frame round their attractor, and colours.

use bevy_math::{Affine2, DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3, Vec2, dvec2};

use crate::error::{Result, ensure};
use crate::format::draws::Draws;
use crate::gradients::Gradient;
use crate::model::{Artwork, Composition, DepthAffines, Flame, Generator, Variation};

/// The chaos game that finds the attractor, and its first steps, which are not on it yet.
const STEPS: usize = 10_000;
const WARM_UP: usize = 200;
/// The points that are left out on each side, since maps that shrink only on average throw a few very far.
const OUTLIERS: usize = 2;
/// The share of the picture's side that the attractor spans.
const FILL: f64 = 0.88;
/// A map that flattens the plane still draws a line, such as a fern's stem. It gets this share of all the area.
const LEAST_AREA: f64 = 0.01;

pub(super) struct Map {
    /// A map of the plane takes every z to 0.
    pub affine: DAffine3,
    pub chance: Option<f64>,
}

pub(super) fn artwork(name: &str, maps: &[Map], dimensions: usize) -> Result<Artwork> {
    ensure(!maps.is_empty(), || "it has no maps".into())?;
    let weights = weights(maps, dimensions)?;
    let last = (maps.len() - 1).max(1) as f32;
    let generators = maps.iter().zip(&weights).enumerate().map(|(index, (map, &weight))| Generator {
        weight: weight as f32,
        palette_position: index as f32 / last,
        ..if dimensions == 3 { in_space(map.affine) } else { Generator::new(in_plane(map.affine)) }
    });
    let flame = Flame {
        name: name.into(),
        final_affine: frame(maps, &weights)?,
        palette: Some(Gradient::rainbow().palette()),
        ..Flame::new(generators)
    };
    let artwork = Artwork::new(Composition::default(), [flame]);
    artwork.validate().map(|()| artwork)
}

/// The file's chances. Unless each map has one, their areas or volumes, which spread the samples evenly.
fn weights(maps: &[Map], dimensions: usize) -> Result<Vec<f64>> {
    let chances: Option<Vec<f64>> = maps.iter().map(|map| map.chance).collect();
    if let Some(chances) = chances.filter(|chances| chances.iter().any(|&chance| chance != 0.0)) {
        ensure(chances.iter().all(|&chance| chance >= 0.0), || "a map's chance is negative".into())?;
        return Ok(chances);
    }
    let area = |map: &Map| {
        let matrix = map.affine.matrix3;
        (if dimensions == 3 { matrix.determinant() } else { DMat2::from_mat3(matrix).determinant() }).abs()
    };
    let total: f64 = maps.iter().map(area).sum();
    Ok(maps.iter().map(|map| if total > 0.0 { (area(map) / total).max(LEAST_AREA) } else { 1.0 }).collect())
}

fn in_plane(map: DAffine3) -> Affine2 {
    DAffine2::from_mat2_translation(DMat2::from_mat3(map.matrix3), map.translation.truncate()).as_affine2()
}

/// A generator has only affines of two axes at a time. Those before its variation give any matrix that keeps the
/// plane z = 0 in itself, and two rotations after it tilt that plane to where the map takes it.
fn in_space(map: DAffine3) -> Generator {
    let normal = normal_of(map.matrix3.x_axis, map.matrix3.y_axis);
    let (about_x, about_y) = ((-normal.y).atan2(normal.x.hypot(normal.z)), normal.x.atan2(normal.z));
    let tilt = DMat3::from_rotation_y(about_y) * DMat3::from_rotation_x(about_x);
    let level = tilt.transpose() * map.matrix3;
    let from_z = |column: DVec2| Affine2::from_cols(Vec2::X, column.as_vec2(), Vec2::ZERO);
    let turn = |angle: f64, shift: DVec2| DAffine2::from_angle_translation(angle, shift).as_affine2();
    let DVec3 { x, y, z } = map.translation;
    let depth_affines =
        DepthAffines::new(from_z(dvec2(level.z_axis.y, 1.0)), from_z(dvec2(level.z_axis.x, level.z_axis.z)))
            .with_post(turn(about_x, dvec2(y, 0.0)), turn(-about_y, dvec2(x, z)));
    Generator { depth_affines, ..Generator::new(in_plane(DAffine3::from_mat3(level))) }
        .with_variations([Variation::new("linear3D", 1.0)])
}

/// A unit vector that is square to both, even if they are parallel or 0.
fn normal_of(first: DVec3, second: DVec3) -> DVec3 {
    /// Below this sine of their angle, their cross product is mostly rounding.
    const PARALLEL: f64 = 1e-9;
    let cross = first.cross(second);
    if cross.length() > PARALLEL * first.length() * second.length() {
        return cross.normalize();
    }
    let longer = if first.length() > second.length() { first } else { second };
    longer.try_normalize().map_or(DVec3::Z, |along| along.any_orthonormal_vector())
}

/// The final affine that shows the attractor whole, from the z axis and with y up.
fn frame(maps: &[Map], weights: &[f64]) -> Result<Affine2> {
    let (draws, mut point, mut total) = (Draws::default(), DVec3::ZERO, 0.0);
    let mut add = |weight: &f64| {
        total += weight;
        total
    };
    let sums: Vec<f64> = weights.iter().map(&mut add).collect();
    let step = |_| {
        let draw = total * draws.draw();
        let chosen = sums.partition_point(|&sum| sum <= draw).min(maps.len() - 1);
        point = maps[chosen].affine.transform_point3(point);
        point
    };
    let points: Vec<DVec3> = (0..WARM_UP + STEPS).map(step).collect();
    ensure(points.iter().all(|point| point.as_vec3().is_finite()), || {
        "its maps do not shrink, so it has no attractor".into()
    })?;
    let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
        let mut places: Vec<f64> = points[WARM_UP..].iter().map(|point| point[axis]).collect();
        let mut nth = |rank: usize| *places.select_nth_unstable_by(rank, f64::total_cmp).1;
        (nth(OUTLIERS), nth(STEPS - 1 - OUTLIERS))
    });
    let (centre, side) = (0.5 * dvec2(left + right, bottom + top), (right - left).max(top - bottom));
    // An attractor of one point has no size.
    let is_point = side <= f64::from(f32::EPSILON) * centre.length().max(f64::from(f32::EPSILON));
    let scale = dvec2(1.0, -1.0) * if is_point { 1.0 } else { 2.0 * FILL / side };
    Ok(DAffine2::from_scale_angle_translation(scale, 0.0, -scale * centre).as_affine2())
}
