//! Where another program's picture could differ from ours, we draw theirs or warn.

use fractal_flames_engine::Variation;

use crate::flam3_xforms::{FRACTORIUM, JWILDFIRE, file, flame, names, with_xform};

const APOPHYSIS: &str = r#"version="Apophysis 7x""#;

fn exported(program: &str, attributes: &str) -> String {
    file(program, &format!(r#"<xform weight="1" {attributes}/>"#)).to_flam3().unwrap().0
}

#[test]
fn only_jwildfires_flames_that_overflow_are_thinned() {
    let density = |program, attributes| with_xform(program, attributes).contribution.density;
    // Each step takes y to cosh(3y + 9), which overflows within a few.
    let runaway = r#"cos="1" coefs="0 3 0 3 0 9" post="0 1 0 0 0 0""#;
    assert!(density(JWILDFIRE, runaway) < 0.01);
    assert_eq!(density(FRACTORIUM, runaway), 1.0);
    assert_eq!(density(JWILDFIRE, r#"cos="0.5""#), 1.0);
}

#[test]
fn an_approximation_is_named_only_where_it_shows() {
    for (attributes, missing) in [
        (r#"crackle="1""#, None),
        (r#"crackle="1" crackle_distort="0.5""#, Some("the noise pattern of crackle")),
        (r#"voron="1" voron_k="1""#, None),
        (r#"voron="1""#, Some("the noise pattern of voron")),
        (r#"post_smartcrop="1""#, None),
        (r#"post_smartcrop="1" post_smartcrop_cropmode="2""#, Some("the repeated points of smartcrop")),
        (r#"linear="1" circlecrop="1" circlecrop_x="1""#, None),
        (
            r#"circlecrop="1" circlecrop_x="1" linear="1""#,
            Some("the shift of later variations of circlecrop"),
        ),
    ] {
        assert_eq!(with_xform(JWILDFIRE, attributes).unsupported(), missing.as_slice(), "{attributes}");
    }
    assert!(with_xform("", r#"voron="1""#).unsupported().is_empty(), "our own export has our own noise");
}

#[test]
fn fractoriums_flat_pre_and_post_variations_scale_z() {
    let flame = with_xform(FRACTORIUM, r#"pre_spherical="0.5" ztranslate="1" flux="0.25" post_blur="2""#);
    let scales = flame.generators[0].variations.iter().filter(|used| used.name.ends_with("zscale"));
    let scales: Vec<_> = scales.map(|used| (used.name.as_str(), used.weight)).collect();
    assert_eq!(scales, [("pre_zscale", 0.5), ("post_zscale", 1.0 + 2.0), ("zscale", 1.0 - 0.25)]);
}

#[test]
fn a_colour_picks_the_palette_entry_that_jwildfire_picks() {
    let place = |switch: &str, color: f32| {
        let xform = format!(r#"<xform weight="1" color="{color}"/>"#);
        let flame = flame(&format!(r#"{JWILDFIRE} smooth_gradient="{switch}""#), &xform);
        (256.0 * flame.generators[0].palette_position, flame.palette.unwrap().smooth)
    };
    assert_eq!([0.0, 0.583, 1.0].map(|color| place("0", color).0.floor()), [0.0, 148.0, 254.0]);
    assert_eq!(place("1", 0.5), (127.0, true));
}

#[test]
fn jwildfire_takes_negative_stripes_for_none() {
    let flame = with_xform(JWILDFIRE, r#"bubbleT3D="1" bubbleT3D_number_of_stripes="-3""#);
    assert_eq!(flame.generators[0].variations[0].parameters["number_of_stripes"], 0.0);
}

#[test]
fn an_export_keeps_the_place_of_each_variation_in_the_sum() {
    for between in ["flatten", "post_curl", "wobble"] {
        let attributes = format!(r#"bubble="1" {between}="1" {between}_fx_priority="0" hemisphere="1""#);
        let is_whole = with_xform(JWILDFIRE, &attributes).unsupported().is_empty();
        assert_eq!(is_whole, between == "flatten");
        let text = exported(JWILDFIRE, &attributes);
        let places = ["bubble", between, "hemisphere"].map(|name| text.find(&format!(" {name}=")).unwrap());
        assert!(places.is_sorted(), "{text}");
    }
}

#[test]
fn an_export_shows_jwildfire_a_second_use_of_a_variation() {
    let twice = r#"julian="1" julian#1#="2" julian#1#_dist="4""#;
    assert_eq!(names(&with_xform(JWILDFIRE, twice).generators[0]), ["julian", "julian"]);
    let text = exported(JWILDFIRE, twice);
    assert!(text.contains(r#""" julian#1#="2"'"#) && text.contains(r#""" julian#1#_dist="4"'"#), "{text}");
    assert!(text.split('\'').step_by(2).all(|outside_values| !outside_values.contains('#')), "{text}");
}

#[test]
fn a_missing_plugins_parameters_are_not_named_whatever_they_are_called() {
    let plugin = r#"linear="1" wobble="0.1" coefs="1 0 0 1 0 0" angle="130" seed="42""#;
    assert_eq!(with_xform(APOPHYSIS, plugin).unsupported(), ["wobble"]);
    assert_eq!(with_xform(APOPHYSIS, r#"coefs="1 0 0 1 0 0" wobble="0.1""#).unsupported(), ["wobble"]);
}

#[test]
fn a_spline_motion_curve_is_catmull_and_roms() {
    let shift = |kind: &str, frame: u32| {
        let point = |n: u32| format!(r#" xyCoeff20Curve_x{n}="{}" xyCoeff20Curve_y{n}="{}""#, 10 * n, n * n);
        let points: String = (0..4).map(point).collect();
        let curve = format!(
            r#"xyCoeff20Curve_enabled="true" xyCoeff20Curve_point_count="4" xyCoeff20Curve_interpolation="{kind}"{points}"#
        );
        let flame = with_xform(&format!(r#"{JWILDFIRE} frame="{frame}""#), &curve);
        flame.unsupported().is_empty().then_some(flame.generators[0].affine.translation.x)
    };
    // That spline follows a parabola exactly between its inner points.
    assert_eq!(shift("SPLINE", 15), Some(1.5 * 1.5));
    assert_eq!(shift("SPLINE", 99), Some(9.0));
    assert_eq!(shift("LINEAR", 15), Some(2.5));
    // Its two pieces meet half-way between the inner points.
    assert_eq!(shift("BEZIER", 15), Some(2.5));
    assert_eq!(shift("WIGGLE", 15), None);
}

#[test]
fn variation_groups_are_read_unless_one_sum_feeds_another() {
    let with_groups = |first: &str| {
        let second = r#"<variationGroup normal="1" jwf_julian="0.5" jwf_julian_power="3"/>"#;
        flame(JWILDFIRE, &format!(r#"<xform weight="1"><variationGroup {first}/>{second}</xform>"#))
    };
    let whole = with_groups(r#"jwf_pre_spherical="2""#);
    let julian = Variation::new("julian", 0.5).with_parameter("power", 3.0);
    assert_eq!(whole.generators[0].variations, [Variation::new("pre_spherical", 2.0), julian]);
    assert!(whole.unsupported().is_empty());
    assert_eq!(with_groups(r#"jwf_swirl="1""#).unsupported(), ["variationGroup"]);
}
