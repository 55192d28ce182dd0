//! Each program's tone, and layers that add up. Expected values are JWildfire's own pictures, or come from the
//! formulas in `docs/reference/tones.md`.

use bevy_fractal_flames::*;

use crate::pictures::{BACKENDS, app, draw, psnr};

fn case(name: &str) -> Artwork {
    FlameFile::load(format!("tests/fixtures/cases/{name}.flame")).unwrap().artworks.remove(0)
}

/// A flame that fills its picture evenly with one colour, at a density of 1/4.
fn square(attributes: &str) -> FlameFile {
    let quarter = |offset: &str| format!(r#"<xform weight="1" linear="1" coefs="0.5 0 0 0.5 {offset}"/>"#);
    let quarters = ["-0.5 -0.5", "0.5 -0.5", "-0.5 0.5", "0.5 0.5"].map(quarter).concat();
    let palette = format!(r#"<palette count="256" format="RGB">{}</palette>"#, "C89664".repeat(256));
    let settings = r#"size="32 32" scale="16" quality="400" brightness="2" gamma="1""#;
    FlameFile::from_bytes(format!("<flame {settings} {attributes}>{quarters}{palette}</flame>").as_bytes())
        .unwrap()
}

fn tone(flame: &Flame) -> &Flam3Tone {
    let Tone::Flam3(tone) = &flame.tone else { panic!("{:?}", flame.tone) };
    tone
}

fn read_back(file: &FlameFile) -> Vec<Artwork> {
    FlameFile::from_bytes(file.to_flam3().unwrap().0.as_bytes()).unwrap().artworks
}

/// Attributes, and the colour of the square. With `l = 2·ln 1.25`, flam3's is `268/256·l·(200, 150, 100)`.
const SQUARES: [(&str, [f64; 3]); 10] = [
    (r#"contrast="0.5" white_level="100""#, [93.4, 70.1, 46.7]),
    (r#"version="EMBER-WIN-1.0.0.19""#, [89.3, 66.9, 44.6]),
    // 2·ln(1 + 400/1000)
    (r#"version="EMBER-WIN-1.0.0.19" logscale_k2="0.001""#, [134.6, 100.9, 67.3]),
    // Halved, and then red is inverted.
    (r#"version="EMBER-WIN-1.0.0.19" overall_curve="0 0 1 0.5" red_curve="0 1 1 0""#, [210.4, 33.5, 22.3]),
    // t³, and then three straight lines.
    (
        r#"version="Apophysis 7x" curves="0 0 1 0 0 1 1 0 1 1 1 1 0 0 1 0 0.3333 1 1 0.6667 1 1 1 1
            0 0 1 0 0.3333 1 1 0.6667 1 1 1 1 0 0 1 0 0.3333 1 1 0.6667 1 1 1 1""#,
        [12.5, 5.3, 1.6],
    ),
    // 4·log₁₀ 1.25 · 200/220
    (r#"version="JWildfire V8.50""#, [70.5, 52.9, 35.2]),
    (r#"version="0.16 (06.11.2011)" white_level="100" balancing_blue="0.5""#, [155.1, 116.3, 38.8]),
    // 2·log₁₀ 1.5 · 200/220
    (r#"version="JWildfire V8.50" contrast="0.5""#, [64.0, 48.0, 32.0]),
    (r#"version="JWildfire V8.50" saturation="0""#, [52.9; 3]),
    // α is 0.3876·(1 + atan(1.5)/1.25), over white.
    (r#"version="JWildfire V8.50" fg_opacity="0.5" background="1 1 1""#, [148.9, 131.3, 113.7]),
];

#[test]
fn jwildfires_cases_look_as_its_own_renderer_draws_them() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for name in ["jwf-tone", "jwf-sparse-blur", "jwf-layers-sum", "jwf-layer-hidden"] {
            let right = image::open(format!("tests/fixtures/cases/{name}.right.png")).unwrap().into_rgb8();
            let artwork = case(name);
            assert!(artwork.flames.iter().all(|flame| flame.unsupported().is_empty()), "{name}");
            let score = psnr(&draw(&mut app, artwork), &right, 64);
            assert!(score >= 28.0, "{name} on the {backend:?}: {score}");
        }
    }
}

#[test]
fn an_even_square_has_the_colour_that_its_program_gives_it() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for (attributes, expected) in SQUARES {
            // The formulas leave out the estimator, which dims dense bins.
            let mut file = square(&format!(r#"{attributes} estimator_radius="0""#));
            let picture = draw(&mut app, file.artworks.remove(0));
            for (channel, expected) in expected.into_iter().enumerate() {
                let inner = (8..24).flat_map(|y| (8..24).map(move |x| (x, y)));
                let mean =
                    inner.map(|(x, y)| f64::from(picture.get_pixel(x, y)[channel])).sum::<f64>() / 256.0;
                assert!(
                    (mean - expected).abs() < 1.5,
                    "{attributes} on the {backend:?}: {mean}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn tones_and_layers_are_whole_and_read_back_equal() {
    let layered = ["jwf-layers-sum", "jwf-layer-hidden"].map(|name| FlameFile::new([case(name)]));
    for file in SQUARES.map(|(attributes, _)| square(attributes)).into_iter().chain(layered) {
        assert_eq!(file.warnings, [""; 0]);
        assert_eq!(read_back(&file), file.artworks);
    }
}

#[test]
fn a_changed_tone_is_exported_in_its_programs_terms() {
    let mut file = square(r#"version="JWildfire V8.50" white_level="100""#);
    let Tone::Flam3(changed) = &mut file.artworks[0].flames[0].tone else { panic!() };
    changed.brightness *= 2.0;
    changed.color_gain[0] = 1.0;
    let (text, _) = file.to_flam3().unwrap();
    assert!(text.contains(r#" brightness="4""#) && text.contains(r#" balancing_red="0.5""#), "{text}");
    assert_eq!(read_back(&file)[0].flames[0].tone, file.artworks[0].flames[0].tone);
}

#[test]
fn the_estimator_runs_only_where_the_program_runs_it() {
    for (attributes, radius) in [
        ("", 9.0),
        (r#"version="EMBER-WIN-1.0.0.19""#, 9.0),
        (r#"version="Apophysis 7x" estimator_radius="9" enable_de="0""#, 0.0),
        (r#"version="Apophysis 7x" estimator_radius="5" enable_de="1""#, 5.0),
        (r#"version="Apophysis 2.08 beta""#, 0.0),
        (r#"version="JWildfire V8.50" estimator_radius="9""#, 0.0),
    ] {
        assert_eq!(tone(&square(attributes).artworks[0].flames[0]).estimator_radius, radius, "{attributes}");
    }
}

#[test]
fn only_a_gradient_that_shows_is_warned_of() {
    let corners =
        r#"version="JWildfire V8.50" background_ul="1 1 1" background_ur="1 1 1" background_ll="1 1 1""#;
    for (rest, red, unsupported) in [
        (r#"background_type="GRADIENT_2X2" background_lr="1 1 1""#, 1.0, &[][..]),
        (r#"background_type="SINGLE_COLOR" background="0.5 0 0""#, 0.5, &[][..]),
        (r#"background_type="GRADIENT_2X2""#, 0.75, &["background gradient"][..]),
    ] {
        let artwork = square(&format!("{corners} {rest}")).artworks.remove(0);
        assert_eq!(artwork.composition.background.red, red, "{rest}");
        assert_eq!(artwork.flames[0].unsupported(), unsupported, "{rest}");
    }
}

#[test]
fn a_morph_blends_the_grading_and_keeps_layers_added() {
    let keys = [r#"version="JWildfire" white_level="100""#, r#"version="EMBER" overall_curve="0 0 1 0.5""#];
    let morph =
        Morph::new(keys.map(|key| square(key).artworks.remove(0)), Motion::ONCE, &Variations::default());
    let half_way = morph.unwrap().blend(&[0.5, 0.5]);
    let blended = tone(&half_way.flames[0]);
    assert_eq!((blended.color_gain, blended.curves.last()), ([1.5; 3], Some(&[0.75; 3])));

    let morph = Morph::new(["jwf-layers-sum"; 2].map(case), Motion::ONCE, &Variations::default());
    let layers = morph.unwrap().blend(&[0.5, 0.5]).flames;
    assert_eq!(
        layers.iter().map(|flame| flame.contribution.adds_to_below).collect::<Vec<_>>(),
        [false, true]
    );
}

#[test]
fn a_saved_file_holds_every_new_field() {
    let file = FlameFile::load("tests/fixtures/tones-1.flame.ron").unwrap();
    let (graded, added) = (tone(&file.artworks[0].flames[0]), file.artworks[0].flames[1].contribution);
    assert_eq!((graded.color_gain, graded.saturation, graded.curves.len()), ([1.0, 0.9, 0.8], 0.75, 3));
    assert_eq!((added.adds_to_below, added.share, added.density, added.color_gain), (true, 2.0, 0.5, 0.75));
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
}
