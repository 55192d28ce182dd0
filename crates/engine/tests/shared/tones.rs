//! Flames in each program's tone. Expected values come from the formulas in `docs/tones.md`.

use fractal_flames_engine::{Artwork, FlameFile};

use crate::repository;

pub fn case(name: &str) -> Artwork {
    FlameFile::load(repository().join(format!("tests/fixtures/cases/{name}.flame")))
        .unwrap()
        .artworks
        .remove(0)
}

/// A flame that fills its picture evenly with one colour, at a density of 1/4.
pub fn square(attributes: &str) -> FlameFile {
    let quarter = |offset: &str| format!(r#"<xform weight="1" linear="1" coefs="0.5 0 0 0.5 {offset}"/>"#);
    let quarters = ["-0.5 -0.5", "0.5 -0.5", "-0.5 0.5", "0.5 0.5"].map(quarter).concat();
    let palette = format!(r#"<palette count="256" format="RGB">{}</palette>"#, "C89664".repeat(256));
    let settings = r#"size="32 32" scale="16" quality="400" brightness="2" gamma="1""#;
    FlameFile::from_bytes(format!("<flame {settings} {attributes}>{quarters}{palette}</flame>").as_bytes())
        .unwrap()
}

/// Attributes, and the colour of the square. With `l = 2·ln 1.25`, flam3's is `268/256·l·(200, 150, 100)`.
pub const SQUARES: [(&str, [f64; 3]); 10] = [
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
