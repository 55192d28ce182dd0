//! Our pictures against those of flam3 itself, which must be installed.

use std::path::Path;
use std::process::Command;

use bevy::math::Vec2;
use bevy_fractal_flames::{Backend, FlameFile, Variations};
use image::RgbImage;

use crate::pictures::{BACKENDS, app, draw, psnr};

const SIDE: u32 = 72;
/// Pictures are compared in cells of 3×3 pixels.
const CELLS: u32 = SIDE / 3;

/// flam3's picture of a file, unless it has something that flam3 does not know.
pub fn flam3(file: &Path, seed: &str) -> Option<RgbImage> {
    let picture = file.with_extension("flam3.png");
    let mut command = Command::new("flam3-render");
    command.env("in", file).env("out", &picture).envs([
        ("isaac_seed", seed),
        ("nthreads", "1"),
        ("transparency", "0"),
    ]);
    let output = command.output().expect("flam3-render is missing; scripts/test installs it");
    // An export has `color_type` for JWildfire's sake.
    let is_unknown = |line: &str| line.contains("unrecognized") && !line.contains("color_type");
    let knows_all = picture.exists() && !String::from_utf8_lossy(&output.stderr).lines().any(is_unknown);
    knows_all.then(|| image::open(picture).unwrap().into_rgb8())
}

/// Three quarters of a coloured square, with `children` added.
fn xml(settings: &str, children: &str) -> String {
    let quarter = |(x, y, color): (f32, f32, f32)| {
        format!(r#"<xform weight="1" color="{color}" linear="1" coefs="0.55 0 0 0.55 {x} {y}"/>"#)
    };
    let quarters = [(-0.5, -0.5, 0.0), (0.5, -0.5, 0.5), (-0.5, 0.5, 1.0)].map(quarter).concat();
    let color =
        |index: u32| format!(r#"<color index="{index}" rgb="{index} {} {}"/>"#, 255 - index, index * 4 % 256);
    let palette: String = (0..256).map(color).collect();
    format!(
        r#"<flame size="{SIDE} {SIDE}" scale="20" quality="100" temporal_samples="1" {settings}>{quarters}{children}{palette}</flame>"#
    )
}

/// How our picture of the XML scores against flam3's, and the least that it should: 36 dB, or
/// within 3 dB of what flam3 scores against itself.
fn compare(app: &mut bevy::app::App, xml: &str) -> Option<(f64, f64)> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.flame");
    std::fs::write(&path, xml).unwrap();
    let theirs = flam3(&path, "a")?;
    assert!(theirs.iter().any(|&channel| channel > 40), "flam3's picture is blank: {}", &xml[..600]);
    let score = psnr(&draw(app, FlameFile::load(&path).unwrap().artworks.remove(0)), &theirs, CELLS);
    Some((score, if score < 36.0 { psnr(&flam3(&path, "b")?, &theirs, CELLS).min(39.0) - 3.0 } else { 36.0 }))
}

#[test]
fn each_of_flam3s_99_variations_draws_what_flam3_draws() {
    let (variations, mut app) = (Variations::default(), app(Backend::Cpu));
    let (mut judged, mut faults) = (0, Vec::new());
    for name in variations.names() {
        let definition = variations.get(name).unwrap();
        let parameter = |(index, (parameter, default)): (u8, (&str, f32))| {
            format!(r#" {name}_{parameter}="{}""#, default + 0.37 + 0.22 * f32::from((index % 5).pow(2) % 5))
        };
        let parameters: String = (0..).zip(definition.parameters()).map(parameter).collect();
        // A share of linear keeps the picture from being blank, or a ring of one colour.
        let base = if name == "linear" { "" } else { r#"linear="0.15""# };
        let last = format!(
            r#"<finalxform color_speed="0" {base} {name}="0.8"{parameters} coefs="1.1 0.2 -0.3 1.2 0.45 0.6"/>"#
        );
        if let Some((score, least)) =
            compare(&mut app, &xml(r#"estimator_radius="0" gamma="2" brightness="2""#, &last))
        {
            judged += 1;
            faults.extend((score < least).then(|| format!("{name}: {score:.1} dB for {least:.1}")));
        }
    }
    assert_eq!((judged, faults), (99, Vec::<String>::new()));
}

#[test]
fn flam3s_settings_draw_what_flam3_draws_on_both_back_ends() {
    let swirl = |more: &str| {
        format!(
            r#"<xform weight="0.5" color="0.8" swirl="0.6" julia="0.5" coefs="0.7 0.3 -0.2 0.8 0.1 0" {more}/>"#
        )
    };
    let cases = [
        ("", swirl("")),
        (
            r#"supersample="3" filter="1.2" filter_shape="triangle" estimator_radius="5" estimator_minimum="1""#,
            swirl(""),
        ),
        (
            r#"center="0.3 -0.2" rotate="25" zoom="0.5" background="0.1 0.3 0.5""#,
            swirl(r#"post="0.8 0.2 0 1 0.3 0""#),
        ),
        (
            r#"gamma="2" brightness="30" vibrancy="0.4" highlight_power="1.5" gamma_threshold="0.1""#,
            swirl(""),
        ),
        (r#"palette_mode="linear""#, swirl(r#"chaos="0 3 1 0.2" opacity="0.4" color_speed="0.9""#)),
        (
            "",
            swirl("")
                + r#"<symmetry kind="-3"/><finalxform color="0" color_speed="0.3" spherical="0.5" coefs="1 0 0 1 0.2 0"/>"#,
        ),
    ];
    for backend in BACKENDS {
        let mut app = app(backend);
        for (settings, children) in &cases {
            let (score, least) = compare(&mut app, &xml(settings, children)).unwrap();
            assert!(score >= least, "{backend:?}, {settings} {children}: {score:.1} dB for {least:.1}");
        }
    }
}

#[test]
fn a_palette_with_alpha_draws_what_flam3_draws_on_both_back_ends() {
    // Few samples, so that the estimator is wide: it counts them whatever their alpha.
    let xml = xml(r#"gamma="2" background="0.1 0.3 0.5""#, "")
        .replace(r#"quality="100""#, r#"quality="8""#)
        // flam3 heeds an alpha only in the last attribute.
        .replace(r#"0"/><color"#, r#"0" a="40"/><color"#)
        .replace(r#"4"/><color"#, r#"4" a="40"/><color"#);
    for backend in BACKENDS {
        let (score, least) = compare(&mut app(backend), &xml).unwrap();
        assert!(score >= least, "{backend:?}: {score:.1} dB for {least:.1}");
    }
}

#[test]
fn slow_flames_draw_what_flam3_draws_on_both_back_ends() {
    let palette = &xml("", "");
    let palette = &palette[palette.find("<color").unwrap()..];
    let flame = |xforms: String| {
        format!(
            r#"<flame size="{SIDE} {SIDE}" scale="32" quality="1500" temporal_samples="1" gamma="2" estimator_radius="0">{xforms}{palette}"#
        )
    };
    let spiral = |weight: f32, shrink: f32| {
        let Vec2 { x, y } = shrink * Vec2::from_angle(0.3);
        flame(format!(
            r#"<xform weight="{weight}" color="0" color_speed="0.01" linear="1" coefs="{x} {y} {} {x} 0 0"/>
               <xform weight="1" color="1" color_speed="1" linear="1" coefs="0.1 0 0 0.1 0.9 0"/>"#,
            -y
        ))
    };
    // Two blobs, between which a chain seldom passes, and more often one way than the other.
    let rare_links = flame(
        [(-0.5, 0.0, "1 0.001"), (0.5, 1.0, "0.02 1")]
            .map(|(x, color, chaos)| format!(r#"<xform weight="1" color="{color}" blur="0.4" coefs="1 0 0 1 0 0" post="1 0 0 1 {x} 0" chaos="{chaos}"/>"#))
            .concat(),
    );
    for backend in BACKENDS {
        let mut app = app(backend);
        for xml in [spiral(40.0, 0.95), spiral(150.0, 0.984), spiral(1500.0, 0.9984), rare_links.clone()] {
            let (score, least) = compare(&mut app, &xml).unwrap();
            assert!(score >= least, "{backend:?}, {}: {score:.1} dB for {least:.1}", &xml[100..260]);
        }
    }
}
