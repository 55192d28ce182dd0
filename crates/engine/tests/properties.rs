//! What holds for the files and morphs of every model, extreme numbers included.

use bevy_math::curve::Curve;
use fractal_flames_engine::{FlameFile, Morph, Motion, Variations};

use crate::shared::properties::{artworks, check, flames};

#[test]
fn a_saved_file_reads_back_equal() {
    check(300, artworks(), |artwork| {
        let file = FlameFile::new([artwork]);
        assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap().artworks, file.artworks);
    });
}

#[test]
fn an_export_is_refused_or_opens_and_then_survives_another() {
    let reopened =
        |file: &FlameFile| file.to_flam3().map(|(xml, _)| FlameFile::from_bytes(xml.as_bytes()).unwrap());
    check(300, flames(), |artwork| {
        if let Ok(imported) = reopened(&FlameFile::new([artwork])) {
            assert_eq!(reopened(&imported).unwrap().artworks, imported.artworks);
        }
    });
}

#[test]
fn a_morph_is_its_keyframes_at_its_ends_and_valid_between_them() {
    check(300, (artworks(), artworks(), 0.0_f32..1.0), |(first, last, between)| {
        let morph = Morph::new([first.clone(), last.clone()], Motion::ONCE, &Variations::default()).unwrap();
        assert_eq!([0.0, 1.0].map(|end| morph.sample_clamped(end)), [first, last]);
        morph.sample_clamped(between).validate().unwrap();
    });
}
