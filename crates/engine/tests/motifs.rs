//! A motif's file, and the map of a copy.

use bevy_math::{Affine2, Vec2};
use fractal_flames_engine::plan::Chains;
use fractal_flames_engine::{Flame, FlameFile, Generator, Motif, MotifCopy};

use crate::reference::motifs::copied;
use crate::reference::passes::artwork;
use crate::reference::rig::Case;

/// It has every field of a motif and of a copy, and must open in every later release.
const FIXTURE: &str = include_str!("../../../tests/fixtures/motif-1.flame.ron");

#[test]
fn a_saved_motif_opens_whole() {
    let file = FlameFile::from_bytes(FIXTURE.as_bytes()).unwrap();
    let flame = &file.artworks[0].flames[0];
    let Motif { frame, vignette, glow, own_colors, is_learned, .. } = flame.motif;
    assert_eq!((frame.to_cols_array(), is_learned), ([0.9, 0.0, 0.0, 0.9, 0.0, -0.25], true));
    assert_eq!([vignette, glow, own_colors], [0.5, 0.25, 0.75]);
    let mut copy = MotifCopy::new(Vec2::new(-0.5, 0.125), 0.25);
    (copy.scale, copy.rotation, copy.stretch) = (0.375, 30.0, Vec2::new(0.125, -0.25));
    (copy.mirrored, copy.weight, copy.color) = (true, 2.0, [1.0, 0.5, 0.25]);
    copy.locks.set("rotation", true);
    assert_eq!(flame.copies, [copy, MotifCopy::new(Vec2::new(0.5, 0.0), 0.25)]);
    assert_eq!(file.warnings, [""; 0]);
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    for (from, to, cause) in
        [("scale: 0.375", "scale: 0.0", "copy 0: the scale"), ("glow: 0.25", "glow: 2.0", "`glow` is 2")]
    {
        let error = FlameFile::from_bytes(FIXTURE.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_copys_affine_is_the_map_that_it_is_drawn_with() {
    let mut flame = copied(
        Flame::new([Generator::new(Affine2::from_cols_array(&[0.0, 0.0, 0.0, 0.0, 0.3, 0.5]))]),
        2,
        true,
    );
    (flame.motif, flame.copies[0].weight) = (Motif::default(), 0.0);
    // Only then does the reference have samples.
    flame.motif.is_learned = true;
    let expected = flame.copies[1].affine().transform_point2(Vec2::new(0.3, 0.5));
    let case = Case::new(artwork([flame]), Chains::for_learning(7, 6000, 4));
    let place = case.reference().places(&case.numbers())[0][0].as_vec2();
    assert!(place.abs_diff_eq(Vec2::new(11.0, 8.5) + 11.0 * expected, 1e-4), "{place} for {expected}");
}
