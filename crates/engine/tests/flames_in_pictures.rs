//! PNGs whose flame is damaged.

use fractal_flames_engine::FlameFile;

use crate::repository;

const FROM_FLAM3: &str = "tests/fixtures/cases/flam3-genome-inside.png";

fn refusal(bytes: &[u8]) -> String {
    FlameFile::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn a_png_that_is_cut_off_or_changed_in_its_flame_is_refused() {
    let mut bytes = std::fs::read(repository().join(FROM_FLAM3)).unwrap();
    let inside = 100 + bytes.windows(12).position(|keyword| keyword == b"flam3_genome").unwrap();
    assert!(refusal(&bytes[..inside]).contains("cut off"));
    bytes[inside] ^= 1;
    assert_eq!(refusal(&bytes), "the flame in this PNG is damaged");
}
