//! The signed distance to one of Bevy's meshes.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::reference::shapes::point;
use crate::Triangles;
use crate::plan::random::Stream;
use crate::solid::Solid;

#[test]
fn the_signed_distance_survives_a_hole_and_flipped_faces() {
    let ball = Triangles::from_mesh(&Sphere::new(1.0).mesh().ico(12).unwrap()).unwrap();
    let positions: Vec<Vec3> = ball.positions().iter().copied().map(DVec3::as_vec3).collect();
    for flipped_of_five in [0, 2, 5] {
        let open = ball.corners().iter().filter(|corners| positions[corners[0] as usize].y < 0.9).enumerate();
        let flip = |(index, &[a, b, c]): (usize, &[u32; 3])| {
            if index % 5 < flipped_of_five { [a, c, b] } else { [a, b, c] }
        };
        let (solid, mut stream) =
            (Solid::new(&positions, &open.map(flip).collect::<Vec<_>>()).unwrap(), Stream::new(5));
        for place in (0..2000).map(|_| point(&mut stream, 1.5)).filter(|place| place.normalize().y < 0.8) {
            assert!((solid.signed_distance(place) - (place.length() - 1.0)).abs() < 0.005, "{place}");
        }
        assert!(solid.contains(0.8 * Vec3::Y) && !solid.contains(Vec3::Y));
    }
}
