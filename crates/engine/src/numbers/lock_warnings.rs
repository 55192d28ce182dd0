//! Finds the locks that name no parameter. They would otherwise lock nothing, and not say so.

use crate::error::{excerpt, nearest};
use crate::model::{Artwork, Flame, Generator, Locks, covers};
use crate::variation::Variations;

// The names that `Locks` documents. One that is not in use at the moment, such as `gamma` with
// another tone, is no mistake.
const OF_COMPOSITION: [&str; 1] = ["background"];
const OF_FLAME: [&str; 6] = ["beta", "exposure", "brightness", "gamma", "palette", "copies"];
const OF_COPY: [&str; 6] = ["position", "scale", "rotation", "stretch", "weight", "color"];
const OF_FIGURE: [&str; 9] = [
    "placement.position",
    "placement.scale",
    "placement.rotation",
    "color",
    "width",
    "c",
    "pieces",
    "angle",
    "taper",
];
const OF_GENERATOR: [&str; 4] = ["weight", "color", "palette_position", "palette_speed"];

fn names(plain: &[&str], affines: &[&str]) -> Vec<String> {
    let numbers = affines.iter().flat_map(|affine| (0..6).map(move |index| format!("{affine}.{index}")));
    plain.iter().map(|&name| name.into()).chain(numbers).collect()
}

fn of_generator(generator: &Generator, variations: &Variations) -> Vec<String> {
    let mut known = names(&OF_GENERATOR, &["affine", "post"]);
    for used in &generator.variations {
        let definition = variations.get(&used.name).ok();
        let parameters =
            definition.iter().flat_map(|definition| definition.parameters().map(|(name, _)| name));
        let parameters = parameters.chain(used.parameters.keys().map(String::as_str)).chain(["weight"]);
        known.extend(parameters.map(|parameter| format!("{}.{parameter}", used.name)));
    }
    known
}

/// A line for each of `locks` that covers none of the `known` names.
fn strays(owner: &str, locks: &Locks, known: impl FnOnce() -> Vec<String>) -> Vec<String> {
    if locks.is_empty() {
        return Vec::new();
    }
    let known = known();
    let warning = |lock: &str| {
        let stems = known.iter().filter_map(|name| name.split('.').next());
        let choices = stems.chain(known.iter().map(String::as_str)).chain([Locks::ALL]);
        let nearest = nearest(lock, choices).unwrap_or_default();
        format!("{owner}the lock `{}` names nothing; did you mean `{nearest}`?", excerpt(lock))
    };
    locks.names().filter(|lock| !known.iter().any(|name| covers(lock, name))).map(warning).collect()
}

fn of_layer(index: usize, flame: &Flame, variations: &Variations) -> Vec<String> {
    let own: &[&str] = if flame.figure.is_some() { &OF_FIGURE } else { &OF_FLAME };
    let mut warnings = strays(&format!("layer {index}: "), &flame.locks, || names(own, &["final_affine"]));
    for (number, generator) in flame.all_generators().enumerate().filter(|(_, one)| !one.locks.is_empty()) {
        let owner = format!("layer {index}, generator {number}: ");
        warnings.extend(strays(&owner, &generator.locks, || of_generator(generator, variations)));
    }
    for (number, copy) in flame.copies.iter().enumerate().filter(|(_, one)| !one.locks.is_empty()) {
        warnings
            .extend(strays(&format!("layer {index}, copy {number}: "), &copy.locks, || names(&OF_COPY, &[])));
    }
    warnings
}

/// A line for each lock of an artwork that names nothing, with the name that is most like it.
pub fn lock_warnings(artwork: &Artwork, variations: &Variations) -> Vec<String> {
    let mut warnings = strays("", &artwork.composition.locks, || names(&OF_COMPOSITION, &[]));
    warnings.extend(
        artwork.flames.iter().enumerate().flat_map(|(index, flame)| of_layer(index, flame, variations)),
    );
    warnings
}
