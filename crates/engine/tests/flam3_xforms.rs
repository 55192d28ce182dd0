//! Xforms by the rules of the program that wrote them.

use bevy_math::vec2;
use fractal_flames_engine::{DepthAffines, Flame, FlameFile, Generator, Variation};

use crate::repository;

pub const JWILDFIRE: &str = r#"version="JWildfire V8.50""#;
pub const FRACTORIUM: &str = r#"version="EMBER-LNX-1.0""#;

pub fn file(attributes: &str, children: &str) -> FlameFile {
    let text = format!(r#"<flame {attributes}>{children}<color index="0" rgb="255 0 0"/></flame>"#);
    FlameFile::from_bytes(text.as_bytes()).unwrap()
}

/// Also proves that the flame survives export.
pub fn flame(attributes: &str, children: &str) -> Flame {
    let mut file = file(attributes, children);
    let again = FlameFile::from_bytes(file.to_flam3().unwrap().0.as_bytes()).unwrap();
    assert_eq!(again.artworks, file.artworks);
    file.artworks.remove(0).flames.remove(0)
}

/// The flame of one xform with these attributes.
pub fn with_xform(program: &str, attributes: &str) -> Flame {
    flame(program, &format!(r#"<xform weight="1" {attributes}/>"#))
}

pub fn names(generator: &Generator) -> Vec<&str> {
    generator.variations.iter().map(|used| used.name.as_str()).collect()
}

#[test]
fn an_export_has_symmetry_before_its_colour_speed_and_still_turns_in_loops() {
    let xforms = r#"<xform weight="1" color_speed="0.125"/><finalxform color_speed="0.75"/>"#;
    let (text, _) = file("", xforms).to_flam3().unwrap();
    assert!(text.contains(r#"symmetry="0.75" color_speed="0.125" animate="1""#), "{text}");
    assert!(text.contains(r#"symmetry="-0.5" color_speed="0.75""#), "{text}");
    assert!(text.contains(r#"<finalxform color_type="DIFFUSION""#), "{text}");
    flame("", xforms);
}

#[test]
fn fractorium_ignores_the_case_of_names() {
    let flame = with_xform(FRACTORIUM, r#"JuliaN="1" JULIAN_Power="3""#);
    assert_eq!(flame.generators[0].variations, [Variation::new("julian", 1.0).with_parameter("power", 3.0)]);
}

#[test]
fn a_priority_moves_a_variation_as_in_jwildfire() {
    let moved = r#"swirl="1" swirl_fx_priority="-1" linear="1" disc="1" disc_fx_priority="1"
        pre_blur="1" pre_blur_fx_priority="0""#;
    let flame = with_xform(JWILDFIRE, moved);
    assert_eq!(names(&flame.generators[0]), ["pre_added_swirl", "linear", "post_added_disc"]);
    assert!(flame.unsupported().is_empty());
    let within_the_sum = r#"post_curl="1" post_curl_fx_priority="0" post_curl_c1="1" linear="1""#;
    assert_eq!(with_xform(JWILDFIRE, within_the_sum).unsupported(), ["post_curl"]);
}

#[test]
fn further_finals_are_read_in_each_spelling() {
    for second in ["finalxform", "extra_finalxform"] {
        let flame = flame(JWILDFIRE, &format!(r#"<finalxform linear="1"/><{second} swirl="1"/>"#));
        assert_eq!(flame.further_finals.iter().map(names).collect::<Vec<_>>(), [["swirl"]]);
    }
}

#[test]
fn the_shifts_of_3d_affines_are_added_after_all_the_matrices() {
    let affines = r#"coefs="1 0 0 1 1 2" yzCoefs="0 1 -1 0 3 4" zxCoefs="0 1 -1 0 5 6""#;
    let generator = with_xform(JWILDFIRE, affines).generators.remove(0);
    let xy = generator.affine.translation;
    let yz = generator.depth_affines.yz.transform_point2(vec2(xy.y, 0.0));
    let xz = generator.depth_affines.zx.transform_point2(vec2(xy.x, yz.y));
    assert_eq!([xz.x, yz.x, xz.y], [1.0 + 5.0, 2.0 + 3.0, 4.0 + 6.0]);
}

#[test]
fn flat_variations_keep_z_by_each_programs_rule() {
    for (program, keeps) in [
        (JWILDFIRE, false),
        (r#"version="JWildfire V8.50" preserve_z="1""#, true),
        (r#"version="Apophysis 7x""#, false),
        (r#"version="Apophysis 7x" new_linear="1""#, true),
        (FRACTORIUM, true),
    ] {
        assert_eq!(with_xform(program, r#"linear="1""#).keeps_depth, keeps, "{program}");
    }
    let flame = with_xform(FRACTORIUM, r#"ztranslate="1" linear="0.5" heart="0.25""#);
    assert_eq!(flame.generators[0].variations.last(), Some(&Variation::new("zscale", -0.25)));
}

#[test]
fn an_enabled_motion_curve_gives_its_value_at_the_flames_frame() {
    let curve = r#"xyCoeff20Curve_enabled="true" xyCoeff20Curve_point_count="2"
        xyCoeff20Curve_x0="0" xyCoeff20Curve_y0="1" xyCoeff20Curve_x1="8" xyCoeff20Curve_y1="5""#;
    let flame = with_xform(&format!(r#"{JWILDFIRE} frame="2""#), curve);
    assert_eq!((flame.generators[0].affine.translation, flame.unsupported()), (vec2(2.0, 0.0), vec![]));
}

#[test]
fn a_warning_names_a_missing_variation_once_and_nothing_that_is_off() {
    let missing = r#"wobble="1" wobble_b="2" wobble_b_type="3" wobble_amountCurve_enabled="false"
        wobble_amountCurve_view_xmax="70" mod_gamma_speed="0.5" wfield_type="PERLIN_NOISE""#;
    assert_eq!(with_xform(JWILDFIRE, missing).unsupported(), ["wobble"]);
    let off = flame(
        r#"version="Apophysis 2.08""#,
        r#"<xform weight="0" wobble="1"/><finalxform enabled="0" wobble="1"/>"#,
    );
    assert!(off.unsupported().is_empty());
    assert_eq!(off.final_generator.unwrap().opacity, 0.0);
}

#[test]
fn a_file_that_the_first_release_converted_opens_whole() {
    let path = repository().join("tests/fixtures/converted-1.flame.ron");
    let file = FlameFile::load(path).unwrap();
    assert!(file.warnings.is_empty(), "{:?}", file.warnings);
    let flame = &file.artworks[0].flames[0];
    assert_eq!(names(&flame.generators[0]), ["blob3D", "linear"]);
    assert_eq!(flame.further_finals.iter().map(names).collect::<Vec<_>>(), [["swirl"]]);
    assert!(flame.camera.is_some() && flame.generators[0].depth_affines != DepthAffines::default());
}
