//! Random flames, and children of two flames.
//!
//! A kind's recipe, or a crossing of two parents, gives a *sketch*: generators and no more. Each sketch is
//! sampled, framed, exposed and scored, and the best of a few is kept.

mod breeding;
mod dice;
mod exposure;
mod framing;
mod kinds;
mod parts;
mod score;
mod search;

use self::kinds::KINDS;
use crate::error::{FlameError, Result, excerpt};
use crate::model::Artwork;
use crate::variation::Variations;

impl Artwork {
    /// A random flame of one of the [`random_kinds`](Self::random_kinds), on black: framed, exposed, and with a
    /// palette. With no `kind`, consecutive seeds take the kinds in turn. One seed gives one flame.
    ///
    /// ```
    /// # use bevy_fractal_flames::prelude::*;
    /// let artwork = Artwork::random(Some("julian"), 7)?;
    /// assert_eq!(artwork.flames[0].name, "julian 7");
    /// # Ok::<(), bevy_fractal_flames::FlameError>(())
    /// ```
    ///
    /// # Errors
    /// Lists the kinds, if `kind` is none of them.
    pub fn random(kind: Option<&str>, seed: u64) -> Result<Self> {
        let index = match kind {
            None => (seed % KINDS.len() as u64) as usize,
            Some(name) => {
                KINDS.iter().position(|kind| kind.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                    let kinds = Self::random_kinds().collect::<Vec<_>>().join(", ");
                    FlameError::Invalid(format!(
                        "unknown kind of flame `{}`; the kinds are {kinds}",
                        excerpt(name)
                    ))
                })?
            }
        };
        search::of_kind(&KINDS[index], seed)
    }

    /// The names of the kinds of [`random`](Self::random) flame.
    pub fn random_kinds() -> impl ExactSizeIterator<Item = &'static str> {
        KINDS.iter().map(|kind| kind.name)
    }

    /// A child of two artworks: one flame with generators and colours from both, framed and exposed like a
    /// [`random`](Self::random) one. Each seed gives another.
    ///
    /// # Errors
    /// If a parent is invalid, has no flame or uses a variation that is not built in, or if no child of
    /// theirs draws anything.
    pub fn breed(&self, other: &Self, seed: u64) -> Result<Self> {
        self.breed_with(other, seed, &Variations::default())
    }

    /// Like [`breed`](Self::breed), for parents that may use variations of your own.
    ///
    /// # Errors
    /// As [`breed`](Self::breed).
    pub fn breed_with(&self, other: &Self, seed: u64, variations: &Variations) -> Result<Self> {
        breeding::child([self, other], seed, variations)
    }
}
