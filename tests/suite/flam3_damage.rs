//! A flame that looks damaged and is not, as the command draws it.

use crate::folder::Folder;
use crate::pictures::psnr;

const HEX_PALETTE: &str = include_str!("../fixtures/cases/flam3-hexpalette.flame");

#[test]
fn a_palette_that_flam3_padded_with_spaces_draws_as_in_flam3() {
    let folder = Folder::new();
    std::fs::write(folder.path("case.flame"), HEX_PALETTE).unwrap();
    folder.run("render case.flame --backend cpu");
    let right = image::open("tests/fixtures/cases/flam3-hexpalette.right.png").unwrap().into_rgb8();
    let score = psnr(&folder.picture("case.png").into_rgb8(), &right, 64);
    assert!(score > 28.0, "{score} dB");
}
