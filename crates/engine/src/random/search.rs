//! Finishes sketches until one is good enough.

use bevy_math::UVec2;

use super::dice::Dice;
use super::exposure::Preview;
use super::framing::{self, SAMPLES};
use super::kinds::Kind;
use super::parts::Sketch;
use super::score::score;
use crate::error::{FlameError, Result};
use crate::gradients::Gradient;
use crate::model::{Artwork, Composition, Tone};
use crate::variation::Variations;

const SIZE: UVec2 = UVec2::splat(1024);
const QUALITY: f32 = 300.0;
/// The score that the first sketch needs to be kept. Each later one needs less, down to 0 for the last.
const GOOD_SCORE: f32 = 0.85;
const MOST_SKETCHES: usize = 24;

/// Frames, exposes and colours a sketch, unless it is a dot or draws nothing. Also gives its score.
fn finish(sketch: Sketch, gradient: &Gradient, variations: &Variations) -> Result<Option<(Artwork, f32)>> {
    let Sketch { mut flame, view } = sketch;
    let samples = framing::sample(&flame, variations)?;
    let Some(frame) = framing::frame(&samples, view) else { return Ok(None) };
    let preview = Preview::new(&samples, SAMPLES, frame);
    flame.final_affine = frame * flame.final_affine;
    flame.tone = Tone::Flam3(preview.tone(flame.final_affine));
    flame.palette = Some(preview.palette(gradient));
    let artwork = Artwork::new(Composition::new(SIZE).with_quality(QUALITY), [flame]);
    Ok(artwork.validate().is_ok().then(|| (artwork, score(&preview))))
}

/// The best of some sketches, under this name.
pub fn best(
    name: &str,
    gradient: &Gradient,
    variations: &Variations,
    mut sketch: impl FnMut() -> Sketch,
) -> Result<Artwork> {
    let (mut best, mut best_score) = (None, 0.0);
    for tried in 0..MOST_SKETCHES {
        if let Some((artwork, score)) = finish(sketch(), gradient, variations)?
            && score > best_score
        {
            (best, best_score) = (Some(artwork), score);
        }
        if best_score >= GOOD_SCORE * (1.0 - tried as f32 / MOST_SKETCHES as f32) {
            break;
        }
    }
    let mut best = best.ok_or_else(|| {
        FlameError::Invalid(format!("{name}: each of {MOST_SKETCHES} tries drew only a dot, or nothing"))
    })?;
    best.flames.iter_mut().for_each(|flame| flame.name = name.into());
    Ok(best)
}

/// A gradient of the library. Consecutive seeds get different ones.
fn gradient(seed: u64) -> Gradient {
    let mut library = Gradient::library();
    let count = library.len() as u64;
    // Each pass through the library starts elsewhere, so that each kind gets every gradient in time.
    let start = Dice::new(seed / count, "gradient").below(library.len());
    library.swap_remove(((seed % count) as usize + start) % library.len())
}

pub fn of_kind(kind: &Kind, seed: u64) -> Result<Artwork> {
    let mut dice = Dice::new(seed, kind.name);
    let gradient = gradient(seed);
    best(&format!("{} {seed}", kind.name), &gradient, &Variations::default(), || (kind.recipe)(&mut dice))
}
