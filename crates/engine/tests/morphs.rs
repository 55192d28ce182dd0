//! Morphs as curves.

use std::f32::consts::PI;

use bevy_color::{LinearRgba, Srgba};
use bevy_math::curve::{Curve, EaseFunction};
use bevy_math::{Affine2, Vec2};
use fractal_flames_engine::{Flame, FlameFile, Generator, Morph, Motion, Variations};

use crate::shared::artworks::{given, small};
use crate::shared::morphs::{morph, shift_of, shifted, similarity};

fn halfway(from: Generator, to: Generator) -> Generator {
    let keys = [from, to].map(|generator| small([Flame::new([generator])]));
    morph(keys, Motion::ONCE).sample_clamped(0.5).flames[0].generators[0].clone()
}

#[test]
fn affines_turn_the_short_way_and_scale_by_ratio() {
    let middle =
        halfway(Generator::new(similarity(0.2, 0.8 * PI)), Generator::new(similarity(0.8, -0.6 * PI)));
    assert!(middle.affine.abs_diff_eq(similarity(0.4, 1.1 * PI), 1e-3), "{middle:?}");
    let mirror = Affine2::from_scale(Vec2::new(0.5, -0.5));
    let middle = halfway(Generator::new(mirror), Generator::new(similarity(1.0, 0.5 * PI) * mirror));
    assert!(middle.affine.abs_diff_eq(similarity(1.0, 0.25 * PI) * mirror, 1e-4), "{middle:?}");
}

#[test]
fn half_way_from_black_to_white_is_half_as_light_to_the_eye() {
    let grey = halfway(Generator::default().with_color(Srgba::BLACK), Generator::default()).color;
    // Oklab's lightness is the cube root of linear light.
    assert!((LinearRgba::from(grey).green - 0.125).abs() < 1e-3, "{grey:?}");
}

#[test]
fn generators_find_their_partners_and_extra_ones_fade_in_place() {
    let (before, extra) = (given(12, 1), given(1, 2).generators.remove(0));
    let after = Flame::new(before.generators.iter().rev().cloned().chain([extra.clone()]));
    let middle =
        morph([small([before.clone()]), small([after])], Motion::ONCE).sample_clamped(0.5).flames.remove(0);
    let weight_of = |wanted: &Generator| {
        let found = middle.generators.iter().find(|one| one.affine.abs_diff_eq(wanted.affine, 1e-4));
        found.unwrap().weight / middle.generators.iter().map(|one| one.weight).sum::<f32>()
    };
    assert!((weight_of(&extra) - 0.5 / 13.0).abs() < 1e-5);
    assert!(before.generators.iter().all(|one| (weight_of(one) - (0.5 / 12.0 + 0.5 / 13.0)).abs() < 1e-5));
}

#[test]
fn a_spline_has_no_corner_and_a_loop_no_seam() {
    let morph = morph([0.0, 0.1, 0.5, 0.3].map(shifted), Motion::LOOP);
    let at = |time: f32| shift_of(morph.sample_unchecked(time));
    // Catmull and Rom's slope is half the difference of the neighbours, over a leg of a quarter.
    for (time, slope) in [(0.0, -0.4), (0.25, 1.0), (0.5, 0.4), (1.0, -0.4)] {
        for step in [-1e-3, 1e-3] {
            assert!(((at(time + step) - at(time)) / step - slope).abs() < 0.03, "{time}");
        }
    }
}

#[test]
fn easing_sets_the_pace_and_a_blend_takes_ratios() {
    let eased = morph([0.0, 0.4].map(shifted), Motion::ONCE.with_easing(EaseFunction::QuadraticIn));
    assert!((shift_of(eased.sample_clamped(0.5)) - 0.1).abs() < 1e-5);
    let three = morph([0.0, 0.4, 0.8].map(shifted), Motion::ONCE);
    assert!((shift_of(three.blend(&[2.0, 1.0, 1.0])) - 0.3).abs() < 1e-5);
    assert_eq!((three.blend(&[0.0, 3.0]), three.blend(&[f32::NAN])), (shifted(0.4), shifted(0.0)));
    assert!(
        Morph::new([], Motion::LOOP, &Variations::default())
            .unwrap_err()
            .to_string()
            .contains("no keyframes")
    );
}

#[test]
fn the_rotation_loop_turns_what_flam3_turns() {
    let folder = tempfile::tempdir().unwrap();
    let xform = |extra: &str, x: f32| {
        format!(r#"<xform weight="1" linear="1" coefs="0.6 0.1 -0.3 0.4 {x} 0.2" {extra}/>"#)
    };
    let xforms = [xform("", 0.1), xform(r#"animate="0""#, 0.5), xform(r#"symmetry="1""#, 0.9)].concat();
    let path = folder.path().join("sheep.flame");
    std::fs::write(
        &path,
        format!(r#"<flame size="64 64" scale="20">{xforms}<color index="0" rgb="9 9 9"/></flame>"#),
    )
    .unwrap();
    let mut flam3 = std::process::Command::new("flam3-genome");
    let turned = flam3.env("rotate", &path).envs([("nframes", "8"), ("frame", "1")]).output().unwrap().stdout;
    // It writes the frames before and after too.
    let theirs = FlameFile::from_bytes(&turned).unwrap().artworks.remove(1).flames.remove(0);
    let ours =
        morph([FlameFile::load(path).unwrap().artworks.remove(0)], Motion::ROTATION).sample_clamped(0.125);
    for (ours, theirs) in ours.flames[0].generators.iter().zip(&theirs.generators) {
        assert!(ours.affine.abs_diff_eq(theirs.affine, 1e-4), "{} for {}", ours.affine, theirs.affine);
    }
}
