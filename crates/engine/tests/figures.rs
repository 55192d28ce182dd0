//! Curves, L-systems and Julia sets: their file, and the count of crossings.

use bevy_math::{DVec2, Vec2};
use fractal_flames_engine::{Escape, Figure, FlameFile, SimilarCurve};

use crate::reference::figures::{Line, subdivided};

#[test]
fn a_file_of_format_1_holds_every_family() {
    let file = FlameFile::from_bytes(include_bytes!("../../../tests/fixtures/families-1.flame.ron")).unwrap();
    let figures: Vec<Figure> =
        file.artworks[0].flames.iter().flat_map(|flame| flame.figure.clone()).collect();
    let [Figure::Julia(set), Figure::Curve(curve), Figure::LSystem(system)] = &figures[..] else { panic!() };
    assert_eq!(
        (set.c, set.escape, set.iterations, set.colors.len()),
        (Vec2::new(-0.8, 0.2), Escape::Overflow, 30, 2)
    );
    assert_eq!(
        (curve.points()[1], curve.pieces[1].mirrored, curve.crossing_penalty),
        (Vec2::new(0.0, -0.25), true, 0.5)
    );
    assert_eq!((system.angle, system.taper, system.mirrored, system.pen.width), (25.0, 0.75, true, 0.01));
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
}

#[test]
fn crossings_are_those_of_every_pair_of_lines() {
    for bend in [0.2, 0.5, 0.9] {
        let points = [(0.0, 0.0), (0.6, 0.1), (0.45, -bend * 0.6), (0.35, -0.05), (1.0, 0.0)].map(Vec2::from);
        let curve = changed!(SimilarCurve::through(&points), depth: 3);
        let lines =
            subdivided(&points.map(|point| point.as_dvec2()), &[false; 4], [DVec2::ZERO, DVec2::X], 1.0, 3);
        let cross = |[a, b]: Line, [c, d]: Line| {
            let shares =
                [(c - a).perp_dot(d - c), (c - a).perp_dot(b - a)].map(|area| area / (b - a).perp_dot(d - c));
            shares.iter().all(|share| (0.0..=1.0).contains(share))
        };
        let pairs = (0..64).flat_map(|one| (one + 2..64).map(move |other| (one, other)));
        let expected = pairs.filter(|&(one, other)| cross(lines[one], lines[other])).count() as u64;
        assert!(expected > 0);
        assert_eq!(curve.crossings(), Some(expected));
    }
    assert_eq!(
        [SimilarCurve::koch(), SimilarCurve::arrowhead()].map(|curve| curve.crossings()),
        [Some(0); 2]
    );
}
