//! Solids whose inside is known, and measures of a surface that use nothing of the library's.

use std::collections::HashSet;
use std::fmt::Write;

use bevy::math::DVec3;
use bevy_fractal_flames::Triangles;

/// A ring round the y axis, of radii 1 and 0.4.
pub fn in_ring(place: DVec3) -> bool {
    (place.x.hypot(place.z) - 1.0).hypot(place.y) < 0.4
}

/// The ring as an OBJ of quads with negative indices, one face in seven flipped, and a hole.
pub fn ring(moved: impl Fn(DVec3) -> DVec3) -> String {
    let mut text = String::from("# A ring\no ring\nvt 0 0\n");
    for (round, tube) in (0..48).flat_map(|round| (0..24).map(move |tube| (round, tube))).skip(2) {
        for (next_round, next_tube) in [(0, 0), (0, 1), (1, 1), (1, 0)] {
            let turn = |step: i32, steps: i32| {
                (f64::from(step % steps) * std::f64::consts::TAU / f64::from(steps)).sin_cos()
            };
            let ((z, x), (y, out)) = (turn(round + next_round, 48), turn(tube + next_tube, 24));
            let DVec3 { x, y, z } = moved(DVec3::new(x, 0.0, z) * (1.0 + 0.4 * out) + DVec3::Y * 0.4 * y);
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        text += if (round + tube) % 7 == 0 { "f -1 -2 -3 -4\n" } else { "f -4/1 -3/1 -2/1 -1/1\n" };
    }
    text
}

pub fn faces(mesh: &Triangles) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.corners().iter().map(|corners| corners.map(|corner| mesh.positions()[corner as usize]))
}

/// Positive if the normals point outwards.
pub fn volume(mesh: &Triangles) -> f64 {
    let origin = mesh.positions()[0];
    faces(mesh).map(|[a, b, c]| (a - origin).dot((b - origin).cross(c - origin)) / 6.0).sum()
}

/// Whether each edge is walked once in each direction.
pub fn is_closed(mesh: &Triangles) -> bool {
    let edges: HashSet<[u32; 2]> =
        mesh.corners().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    edges.len() == 3 * mesh.corners().len() && edges.iter().all(|&[a, b]| edges.contains(&[b, a]))
}

/// Against the ring, along upright lines. `back` takes the mesh to the ring's coordinates.
pub fn ring_iou(mesh: &Triangles, back: impl Fn(DVec3) -> DVec3) -> f64 {
    let faces: Vec<[DVec3; 3]> = faces(mesh).map(|face| face.map(&back)).collect();
    let (mut both, mut either) = (0, 0);
    let along =
        |steps: u32| (0..steps).map(move |step| 3.2 * (f64::from(step) + 0.37) / f64::from(steps) - 1.6);
    for (x, z) in along(40).flat_map(|x| along(40).map(move |z| (x, z))) {
        let height = |&[a, b, c]: &[DVec3; 3]| {
            let side = |p: DVec3, q: DVec3| (p.x - x) * (q.z - z) - (p.z - z) * (q.x - x);
            let shares = DVec3::new(side(b, c), side(c, a), side(a, b));
            let shares = shares / shares.element_sum();
            shares.cmpgt(DVec3::ZERO).all().then(|| shares.dot(DVec3::new(a.y, b.y, c.y)))
        };
        let heights: Vec<f64> = faces.iter().filter_map(height).collect();
        for y in along(400) {
            let ours = heights.iter().filter(|&&height| height > y).count() % 2 == 1;
            both += u32::from(ours && in_ring(DVec3::new(x, y, z)));
            either += u32::from(ours || in_ring(DVec3::new(x, y, z)));
        }
    }
    f64::from(both) / f64::from(either)
}
