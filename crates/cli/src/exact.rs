//! What `flames fit --recipe exact` says of the maps that it found.

use fractal_flames_engine::{Artwork, Generator, LearnProgress};
use serde_json::{Value, json};

/// `[a, b, c, d, e, f]` for `(x, y) → (ax + by + e, cx + dy + f)`, the order of Barnsley's tables.
fn coefficients(generator: &Generator) -> [f32; 6] {
    let [a, c, b, d, e, f] = generator.affine.to_cols_array();
    [a, b, c, d, e, f]
}

fn generators(artwork: &Artwork) -> impl Iterator<Item = &Generator> {
    artwork.flames.iter().flat_map(|flame| &flame.generators)
}

/// Adds its keys to the `report` of `--json`. After another recipe there are none.
pub fn describe(artwork: &Artwork, progress: &LearnProgress, report: &mut Value) {
    let Some(is_exact) = progress.is_exact else { return };
    let maps: Vec<[f32; 6]> = generators(artwork).map(coefficients).collect();
    let weights: Vec<f32> = generators(artwork).map(|generator| generator.weight).collect();
    report["exact"] = json!(is_exact);
    report["mismatch"] = json!(progress.loss);
    report["maps"] = json!(maps);
    report["weights"] = json!(weights);
}

/// The verdict and a table of the maps, for people.
pub fn summary(artwork: &Artwork, progress: &LearnProgress) -> Vec<String> {
    let Some((is_exact, mismatch)) = progress.is_exact.zip(progress.loss) else { return Vec::new() };
    let kind = if is_exact { "an exact system" } else { "no exact system was found; this is a likeness" };
    let count = generators(artwork).count();
    let head = [
        format!("{kind} of {count} maps, with {:.2}% of the outline off", 100.0 * mismatch),
        "(x, y) goes to (ax + by + e, cx + dy + f); the long side runs from -1 to 1, with y down".into(),
        ["a", "b", "c", "d", "e", "f", "weight"].map(|name| format!("{name:>8}")).concat(),
    ];
    let row = |generator: &Generator| {
        coefficients(generator)
            .into_iter()
            .chain([generator.weight])
            .map(|number| format!("{number:8.4}"))
            .collect()
    };
    head.into_iter().chain(generators(artwork).map(row)).collect()
}
