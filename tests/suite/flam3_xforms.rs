//! Xforms by the rules of the program that wrote them. The pictures are those programs' own.

use bevy::prelude::*;
use bevy_fractal_flames::{Backend, FlameFile};

use crate::pictures::{app, draw, psnr};

/// A flame of `tests/fixtures/cases` gets no warning, and looks as its program drew it to `least` dB.
pub fn assert_case(app: &mut App, name: &str, least: f64) {
    let path = format!("{}/tests/fixtures/cases/{name}", env!("CARGO_MANIFEST_DIR"));
    let mut file = FlameFile::load(format!("{path}.flame")).unwrap();
    assert!(file.warnings.is_empty(), "{name}: {:?}", file.warnings);
    let right = image::open(format!("{path}.right.png")).unwrap().into_rgb8();
    let score = psnr(&draw(app, file.artworks.remove(0)), &right, 64);
    assert!(score > least, "{name}: {score} dB");
}

#[test]
fn the_cases_look_as_their_programs_draw_them_and_get_no_warning() {
    let mut app = app(Backend::Cpu);
    for name in [
        "ember-mobius",
        "jwf-depth-feedback",
        "jwf-false-alarm",
        "jwf-final-colour",
        "jwf-postsym",
        "jwf-target",
    ] {
        assert_case(&mut app, name, 28.0);
    }
}
