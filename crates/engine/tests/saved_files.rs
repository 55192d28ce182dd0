//! The `.flame.ron` format.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2, Vec2};
use fractal_flames_engine::{
    Artwork, Composition, FilterShape, Flame, FlameError, FlameFile, Generator, Tone, Variation,
};

/// It has every field of format 1, and must open in every later release.
const FORMAT_1: &str = include_str!("../../../tests/fixtures/format-1.flame.ron");

fn open(text: &str) -> Result<FlameFile, FlameError> {
    FlameFile::from_bytes(text.as_bytes())
}

#[test]
fn a_file_of_format_1_opens_whole() {
    let file = open(FORMAT_1).unwrap();
    let Artwork { composition, flames, .. } = &file.artworks[0];
    let mut expected = Composition::new(UVec2::new(64, 48)).with_background(Srgba::new(0.1, 0.2, 0.3, 0.5));
    expected.locks.set("background", true);
    assert_eq!(*composition, expected.with_quality(30.0));
    assert!(file.variations["half"].contains("0.5 * weight") && flames[2].locks.contains("beta"));
    let mut generator = Generator::new(Affine2::from_cols_array(&[0.5, 0.1, -0.1, 0.5, 0.3, 0.4]))
        .with_weight(2.0)
        .with_color(Srgba::new(1.0, 0.5, 0.25, 0.75))
        .with_variations([Variation::new("julian", 0.5).with_parameter("power", 3.0)]);
    (generator.post, generator.opacity, generator.transitions) =
        (Affine2::from_translation(Vec2::X), 0.5, vec![0.0, 2.0]);
    (generator.palette_position, generator.palette_speed) = (0.25, 0.75);
    ["julian", "affine.4"].into_iter().for_each(|name| generator.locks.set(name, true));
    assert_eq!((flames[0].name.as_str(), flames[0].beta, &flames[0].generators[0]), ("all", 3.0, &generator));
    assert!(matches!(&flames[0].tone, Tone::Density(tone) if (tone.exposure, tone.scale) == (2.0, 100)));
    assert!(
        matches!(&flames[1].tone, Tone::Flam3(tone) if (tone.gamma, tone.filter_shape) == (2.5, FilterShape::Mitchell))
    );
    assert_eq!((flames[1].unsupported(), &flames[2].tone), (vec!["cam_pitch"], &Tone::Peak));
    assert!(flames[1].final_generator.is_some() && flames[1].palette.as_ref().unwrap().smooth);
    assert_eq!(open(&file.to_ron().unwrap()).unwrap(), file);
}

#[test]
fn every_bit_of_a_number_survives_a_round_trip() {
    let numbers = (0..6000_u32)
        .map(|index| f32::from_bits(index.wrapping_mul(0x9e37_79b9)))
        .filter(|number| number.is_finite());
    let numbers: Vec<f32> = numbers.chain([f32::MAX, f32::MIN_POSITIVE, 1e-45, -0.0]).collect();
    let generators = numbers.rchunks_exact(6).map(|six| Generator::new(Affine2::from_cols_slice(six)));
    let file = FlameFile::new([Artwork::new(Composition::default(), [Flame::new(generators)])]);
    let bits = |file: &FlameFile| -> Vec<[u32; 6]> {
        file.artworks[0].flames[0]
            .generators
            .iter()
            .map(|g| g.affine.to_cols_array().map(f32::to_bits))
            .collect()
    };
    assert_eq!(bits(&open(&file.to_ron().unwrap()).unwrap()), bits(&file));
}

#[test]
fn a_damaged_or_newer_file_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("version: 1", "version: 2, added: 1", "format version 2"),
        ("beta: 3.0", "betta: 3.0", "line 9"),
        ("beta: 3.0", "beta: 0.5", "beta is 0.5"),
        ("weight: 2.0", "weight: NaN", "finite"),
        ("size: (64, 48)", "size: (64, 99999)", "limit of 16384"),
    ] {
        let error = open(&FORMAT_1.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(error.contains(cause) && !error.contains('\n'), "{to}: {error}");
    }
}

#[test]
fn a_flame_that_could_not_be_read_back_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut file) = (folder.path().join("a.flame.ron"), open(FORMAT_1).unwrap());
    file.save(&path).unwrap();
    file.artworks[0].flames[0].final_affine = Affine2::NAN;
    assert!(file.save(&path).unwrap_err().to_string().contains("a.flame.ron"));
    assert_eq!(FlameFile::load(&path).unwrap(), open(FORMAT_1).unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
