//! Each program's tone, and layers that add up, in files and in morphs.

use fractal_flames_engine::{Artwork, Flam3Tone, Flame, FlameFile, Morph, Motion, Tone, Variations};

use crate::repository;
use crate::shared::tones::{SQUARES, case, square};

fn tone(flame: &Flame) -> &Flam3Tone {
    let Tone::Flam3(tone) = &flame.tone else { panic!("{:?}", flame.tone) };
    tone
}

fn read_back(file: &FlameFile) -> Vec<Artwork> {
    FlameFile::from_bytes(file.to_flam3().unwrap().0.as_bytes()).unwrap().artworks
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
    let file = FlameFile::load(repository().join("tests/fixtures/tones-1.flame.ron")).unwrap();
    let (graded, added) = (tone(&file.artworks[0].flames[0]), file.artworks[0].flames[1].contribution);
    assert_eq!((graded.color_gain, graded.saturation, graded.curves.len()), ([1.0, 0.9, 0.8], 0.75, 3));
    assert_eq!((added.adds_to_below, added.share, added.density, added.color_gain), (true, 2.0, 0.5, 0.75));
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
}
