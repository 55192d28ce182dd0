//! A shape's field against plain quaternion arithmetic.

use std::sync::Arc;

use bevy_math::{DQuat, DVec4, Vec3, Vec4, Vec4Swizzles};
use fractal_flames_engine::plan::field::{FieldJob, Map};
use fractal_flames_engine::plan::random::Stream;
use fractal_flames_engine::{Root, Shape};

use super::Tested;
use super::rig::Rig;

pub fn point(stream: &mut Stream, reach: f32) -> Vec3 {
    Vec3::from([(); 3].map(|()| stream.between(-reach, reach)))
}

fn fields() -> impl FnMut(&Map, &[Vec3], &[Vec3]) -> Vec<f32> {
    let mut rig = Tested::start();
    move |map, points, steps| {
        let job = FieldJob { map: Arc::new(map.clone()), points: points.into(), steps: steps.into() };
        rig.run(rig.executor().field(), job)
    }
}

/// Whole powers are repeated products. Any other is `exp(e · log q)`.
fn power(q: DQuat, exponent: f64) -> DQuat {
    if exponent.fract() == 0.0 {
        let base = if exponent < 0.0 { q.conjugate() / q.length_squared() } else { q };
        return (0..exponent.abs() as u32).fold(DQuat::IDENTITY, |product, _| product * base);
    }
    let angle = exponent * (q.w / q.length()).acos();
    DQuat::from_vec4((q.xyz().normalize() * angle.sin()).extend(angle.cos()) * q.length().powf(exponent))
}

fn direct(map: &Map, place: Vec3) -> f64 {
    let quaternion = |v: Vec4| DQuat::from_vec4(DVec4::from(v).yzwx());
    let apply = |q: DQuat, _| {
        let factors = map.roots.iter().map(|root| power(q - quaternion(root.with_w(0.0)), root.w.into()));
        factors.fold(DQuat::IDENTITY, |product, factor| product * factor) * f64::from(map.constant).exp()
    };
    (0..map.iterations).fold(quaternion(place.extend(map.slice)), apply).length().ln()
}

#[test]
fn the_log_form_is_direct_quaternion_arithmetic() {
    let mut field = fields();
    let mut stream = Stream::new(1);
    for (case, exponents) in [[1.0, 2.0, -1.0], [1.5, -0.7, 1.3]].iter().cycle().take(8).enumerate() {
        let mut shape = Shape::new(exponents.map(|exponent| Root::new(point(&mut stream, 0.8), exponent)));
        (shape.iterations, shape.constant) = (1 + case as u32 / 2, 0.3);
        if case % 3 == 1 {
            (shape.slice, shape.scale, shape.translation) = (0.2, 1.1, point(&mut stream, 0.2));
        }
        let (map, points) = (Map::new(&shape), [(); 500].map(|()| point(&mut stream, 1.0)));
        let pairs = field(&map, &points, &[]).into_iter().zip(points.map(|place| direct(&map, place)));
        // Plain arithmetic overflows where the log form does not.
        let pairs: Vec<(f32, f64)> = pairs.filter(|pair| pair.1.abs() < 300.0).collect();
        assert!(
            pairs.len() > 400
                && pairs.iter().any(|pair| pair.1 < 0.0)
                && pairs.iter().any(|pair| pair.1 > 0.0)
        );
        for (ours, theirs) in pairs {
            assert!(
                (f64::from(ours) - theirs).abs() < 0.01 * theirs.abs().max(1.0),
                "case {case}: {ours}, not {theirs}"
            );
        }
    }
}

#[test]
fn a_thousand_roots_give_finite_numbers_and_a_bisection_finds_the_unit_sphere() {
    let mut field = fields();
    let mut stream = Stream::new(2);
    let mut shape =
        Shape::new((0..1000).map(|_| Root::new(point(&mut stream, 1.0), stream.between(-300.0, 300.0))));
    let on_roots =
        shape.roots.iter().map(|root| root.position).chain([Vec3::ZERO, Vec3::NEG_X, Vec3::splat(1e6)]);
    let points: Vec<Vec3> = on_roots.chain((0..1000).map(|_| point(&mut stream, 2.0))).collect();
    for (iterations, sharpness) in [(1, 1.0), (4, 1.0), (64, 1e3), (8, 1e-3)] {
        (shape.iterations, shape.sharpness) = (iterations, sharpness);
        assert!(field(&Map::new(&shape), &points, &[]).iter().all(|log| log.is_finite()));
    }
    let shares = field(&Map::new(&Shape::default()), &[0.7 * Vec3::Y, 0.2 * Vec3::X], &[Vec3::Y, Vec3::X]);
    assert!((shares[0] - 0.3).abs() < 0.01 && (shares[1] - 0.8).abs() < 0.01, "{shares:?}");
}
