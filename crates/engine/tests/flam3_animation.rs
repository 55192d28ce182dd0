//! Keyframe times and motion elements. Expected values come from `flam3-animate` and from flam3's formulas.

use bevy_math::curve::{Curve, EaseFunction};
use bevy_math::{Vec2, vec2};
use fractal_flames_engine::{Flame, FlameFile, Generator, Morph, Motion, Variation, Variations};

const KEYFRAME_TIMES: &str = include_str!("../../../tests/fixtures/cases/keyframe-times.flame");
const MOTION_ELEMENT: &str = include_str!("../../../tests/fixtures/cases/motion-element.flame");

/// The morph of a file's flames, once they have been through a `.flame.ron`.
fn morph(xml: &str, motion: Motion) -> Morph {
    let ron = FlameFile::from_bytes(xml.as_bytes()).unwrap().to_ron().unwrap();
    Morph::new(FlameFile::from_bytes(ron.as_bytes()).unwrap().artworks, motion, &Variations::default())
        .unwrap()
}

fn flame_at(morph: &Morph, time: f32) -> Flame {
    morph.sample_clamped(time).flames.remove(0)
}

/// The loop of one xform that has these attributes and this `<motion>`.
fn looped(attributes: &str, motion: &str) -> Morph {
    let xform = format!(r#"<xform weight="1" linear="1" {attributes}><motion {motion}/></xform>"#);
    morph(&format!("<flame>{xform}</flame>"), Motion::LOOP)
}

fn generator_at(morph: &Morph, time: f32) -> Generator {
    flame_at(morph, time).generators.remove(0)
}

#[track_caller]
fn near(found: f32, expected: f32) {
    assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
}

#[test]
fn times_that_do_not_rise_give_even_legs() {
    let xml = KEYFRAME_TIMES.replace(r#"time="8""#, r#"time="2""#);
    let even = morph(&xml, Motion::ONCE.with_easing(EaseFunction::Linear));
    near(generator_at(&even, 0.25).post.translation.x, -0.4);
}

#[test]
fn a_spline_keeps_its_speed_between_legs_of_different_lengths() {
    let spline = morph(KEYFRAME_TIMES, Motion::ONCE);
    let [before, at, after] = [0.249, 0.25, 0.251].map(|time| generator_at(&spline, time).post.translation.x);
    // The slope from the first keyframe to the last is 1.6.
    for speed in [1000.0 * (at - before), 1000.0 * (after - at)] {
        assert!((speed - 1.6).abs() < 0.05, "{speed}");
    }
}

#[test]
fn a_motion_element_swings_a_variation_in_a_rotation_loop() {
    let turning = morph(MOTION_ELEMENT, Motion::ROTATION);
    for (frame, expected) in [0.3, 0.5, 0.3, 0.1].into_iter().enumerate() {
        near(turning.frame(frame, 4, 0.0).0.flames[0].generators[0].variations[0].weight, expected);
    }
}

#[test]
fn each_motion_function_follows_its_frequency_and_offset() {
    for (function, expected) in [
        ("sin", [0.0, std::f32::consts::FRAC_1_SQRT_2, -1.0]),
        ("triangle", [0.0, 0.5, -1.0]),
        ("hill", [0.0, 0.1464, 0.5]),
        ("saw", [0.0, 0.25, -0.5]),
    ] {
        let timing = format!(r#"motion_function="{function}" motion_frequency="2" motion_offset="-0.25""#);
        let moving = looped("", &format!(r#"{timing} post="0 0 0 0 1 0""#));
        // These are 0, 1/8 and 3/4 of a period after the offset.
        for (time, expected) in [0.25, 0.3125, 0.625].into_iter().zip(expected) {
            near(generator_at(&moving, time).post.translation.x, expected);
        }
    }
}

#[test]
fn motion_is_added_in_the_terms_of_the_file() {
    let moving = looped(
        r#"color="0.5" opacity="0.25" curl_c1="0.6""#,
        r#"motion_function="sin" motion_frequency="1" color="0.7" color_speed="0.25" opacity="0.25"
            coefs="1 0 0 0 0 2" curl="0.5" curl_c2="0.25""#,
    );
    let generator = generator_at(&moving, 0.25);
    near(generator.palette_position, 1.0);
    near(generator.palette_speed, 0.75);
    // flam3 draws an opacity of a half as a tenth.
    near(generator.opacity, 0.1);
    assert!(generator.affine.transform_point2(Vec2::ONE).abs_diff_eq(vec2(2.0, 3.0), 1e-3));
    let Variation { name, weight, parameters, .. } = &generator.variations[1];
    assert_eq!(name, "curl");
    near(*weight, 0.5);
    near(parameters["c1"], 0.6);
    near(parameters["c2"], 0.25);
}

#[test]
fn a_flame_motion_moves_the_camera() {
    let xml = r#"<flame version="EMBER-WIN-1.0" size="100 100"><xform weight="1" linear="1"/>
        <flame_motion motion_frequency="1" zoom="1" rotate="90" center="1 0"/></flame>"#;
    let camera = flame_at(&morph(xml, Motion::LOOP), 0.25).final_affine;
    assert!(camera.transform_point2(vec2(2.0, 0.0)).abs_diff_eq(vec2(0.0, 2.0), 1e-3), "{camera}");
}

#[test]
fn a_flame_motion_gives_the_3d_camera_of_the_file_that_has_its_sums() {
    let xml = |camera: &str, motion: &str| {
        format!(r#"<flame version="EMBER-WIN-1.0" {camera}><xform weight="1" linear="1"/>{motion}</flame>"#)
    };
    let moving = xml(
        r#"cam_pitch="0.5" cam_zpos="1""#,
        r#"<flame_motion motion_frequency="1" cam_pitch="0.25" cam_yaw="1" cam_zpos="2" cam_persp="0.1" cam_dof="3"/>"#,
    );
    let summed = xml(r#"cam_pitch="0.75" cam_yaw="1" cam_zpos="3" cam_persp="0.1" cam_dof="3""#, "");
    let found = flame_at(&morph(&moving, Motion::LOOP), 0.25).camera.unwrap();
    let expected = flame_at(&morph(&summed, Motion::LOOP), 0.0).camera.unwrap();
    near(found.pitch, expected.pitch);
    near(found.yaw, expected.yaw);
    near(found.perspective, expected.perspective);
    near(found.depth_of_field.blur, expected.depth_of_field.blur);
    near(found.offset.distance(expected.offset), 0.0);
}

#[test]
fn what_a_motion_element_cannot_do_is_named() {
    let unknown = looped("", r#"motion_frequency="1" no_such_thing="1" nor_this="0""#);
    assert_eq!(unknown.warnings(), ["keyframe 0: \"no_such_thing\" of <motion> is not animated"]);
    assert!(looped("", r#"motion_function="square""#).warnings()[0].contains("sin, triangle, hill or saw"));
}
