//! Quaternion Julia sets: their file, their energy against finite differences, and their surface.

use bevy_color::Srgba;
use bevy_math::{DVec3, Vec3, Vec4Swizzles};
use fractal_flames_engine::learn::shape::energy::{Energy, Sample};
use fractal_flames_engine::plan::field::Map;
use fractal_flames_engine::plan::random::Stream;
use fractal_flames_engine::solid::contour;
use fractal_flames_engine::{FlameFile, Root, Shape};

use crate::reference::shapes::point;
use crate::repository;

#[test]
fn a_shape_of_format_1_opens_whole() {
    let mut shape = Shape::new([Root::new(Vec3::new(0.5, -0.25, 0.125), 3.5), Root::new(Vec3::Y, -1.25)]);
    (shape.name, shape.iterations, shape.sharpness, shape.scale, shape.slice) =
        ("pebble".into(), 3, 0.75, 1.25, 0.1);
    (shape.translation, shape.color) = (Vec3::new(0.1, 0.2, 0.3), Srgba::rgb(0.25, 0.5, 0.75));
    (shape.origin, shape.unit, shape.bounds) =
        (DVec3::new(1e9 + 0.5, 2.0, 3.0), 0.001, [Vec3::NEG_ONE, Vec3::splat(1.5)]);
    (shape.constant, shape.origin_exponent) = (-0.5, 2.5);
    let file = FlameFile::load(repository().join("tests/fixtures/quaternion-1.flame.ron")).unwrap();
    assert_eq!(file, FlameFile::default().with_shapes([shape]));
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
}

#[test]
fn the_energys_gradient_is_its_central_difference() {
    let mut stream = Stream::new(3);
    let shape = Shape::new((0..6).map(|_| Root::new(point(&mut stream, 1.0), stream.between(-2.0, 3.0))));
    let map = Map { iterations: 1, ..Map::new(&shape) };
    let places = (0..700).map(|_| point(&mut stream, 1.5));
    let places: Vec<Vec3> =
        places.filter(|place| map.roots.iter().all(|root| place.distance(root.xyz()) > 0.1)).collect();
    for saturation in [0.0, 0.5, 1.0] {
        let sample =
            |&place: &Vec3| Sample { place, distance: place.abs().max_element() - 0.9, weight: 0.002 };
        let energy = Energy { samples: places.iter().map(sample).collect(), saturation, ridge: 0.01 };
        let gradient = energy.gradient(&map, &energy.slopes(&energy.beliefs(&map)));
        let at = |index: usize, step: f32| {
            let mut map = map.clone();
            *map.roots.get_mut(index / 4).map_or(&mut map.constant, |root| &mut root[index % 4]) += step;
            energy.value(&map, &energy.beliefs(&map))
        };
        let norm = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        assert_eq!(gradient.len(), 4 * 7 + 1);
        for (index, slope) in gradient.into_iter().enumerate() {
            let difference = (at(index, 2e-3) - at(index, -2e-3)) / 4e-3;
            assert!((slope - difference).abs() < 0.002 * norm, "number {index}: {slope}, not {difference}");
        }
    }
}

#[test]
fn the_surface_of_noise_is_closed() {
    let mut stream = Stream::new(4);
    let mesh = contour(&Shape::default(), 24, &mut |jobs, take| {
        for [points, steps] in jobs {
            let low = if steps.is_empty() { -1.0 } else { 0.1 };
            take(points.iter().map(|_| stream.between(low, 0.9)).collect());
        }
        Ok(())
    });
    let corners = mesh.unwrap().corners().to_vec();
    let edges: std::collections::HashSet<[u32; 2]> =
        corners.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    assert!(corners.len() > 10_000 && edges.len() == 3 * corners.len());
    assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])));
}
