//! The global search for a curve, an L-system or a Julia set. A figure's loss has many minima, so gradient
//! descent needs a start that is already near the right one.
//!
//! Each search scores many candidates cheaply, and refines the best with the Nelder–Mead simplex. It runs
//! on background threads, on either back end. Its work is fixed, so one seed gives one result.

mod curves;
mod foreground;
mod julia;
mod matching;
mod nelder_mead;
mod systems;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use bevy_color::prelude::*;
use bevy_math::Affine2;

use self::foreground::Foreground;
use super::contrast::{check_not_blank, unpremultiplied};
use super::target::Target;
use crate::error::{FlameError, Result};
use crate::model::{Artwork, Figure, Flame, Unknown};
use crate::plan::Goal;

/// What every search is given.
#[derive(Clone, Copy)]
struct SearchContext<'a> {
    goal: &'a Goal,
    unknown: Unknown,
    seed: u64,
    stop_early: &'a AtomicBool,
}

impl SearchContext<'_> {
    /// Whether time has run out, so that all optional work is skipped.
    fn stops_early(&self) -> bool {
        self.stop_early.load(Ordering::Relaxed)
    }
}

/// The figures that a search found.
#[derive(Clone, Default)]
pub(super) struct SearchResult {
    /// Layers by their index.
    flames: Vec<(usize, Flame)>,
    background: Option<Srgba>,
    /// Whether the figures lie on the target to within a pixel or so, and need no coarse start.
    pub is_close: bool,
}

impl SearchResult {
    /// Writes the figures into an artwork. A layer that was replaced during the search is left alone.
    pub fn apply(self, artwork: &mut Artwork) {
        for (index, new) in self.flames {
            artwork
                .flames
                .get_mut(index)
                .filter(|flame| flame.unknown.is_some())
                .into_iter()
                .for_each(|flame| *flame = new.clone());
        }
        artwork.flames.iter_mut().for_each(|flame| flame.unknown = None);
        artwork.composition.background = self.background.unwrap_or(artwork.composition.background);
    }
}

/// A search that runs in the background. Dropping it makes the search stop early.
pub(super) struct FigureSearch {
    result: Arc<OnceLock<Result<SearchResult>>>,
    stop_early: Arc<AtomicBool>,
}

impl FigureSearch {
    /// Starts a search, unless no figure has anything unknown.
    pub fn start(artwork: &Artwork, target: &Target, holds_background: bool, seed: u64) -> Option<Self> {
        artwork.flames.iter().find(|flame| flame.figure.is_some() && flame.unknown.is_some())?;
        let handle = Self { result: Default::default(), stop_early: Default::default() };
        let (artwork, target, result, stop_early) =
            (artwork.clone(), target.clone(), handle.result.clone(), handle.stop_early.clone());
        let work = move || {
            let goal = target.goal(target.pixels.size.max_element(), Srgba::NONE);
            let context = SearchContext { goal: &goal, unknown: Unknown::ALL, seed, stop_early: &stop_early };
            // A panic on a pool's thread would abort the host's app.
            let outcome = std::panic::catch_unwind(|| search(artwork, holds_background, context));
            let _ = result.set(
                outcome
                    .unwrap_or_else(|_| Err(FlameError::Backend("the search failed; this is a bug".into()))),
            );
        };
        // A browser has no thread for it.
        if cfg!(target_family = "wasm") {
            work()
        } else {
            rayon::spawn(work)
        }
        Some(handle)
    }

    /// Makes the search stop early, with the best candidates that it has.
    pub fn hurry(&self) {
        self.stop_early.store(true, Ordering::Relaxed);
    }

    /// The result, once the search has ended.
    pub fn poll(&self) -> Option<Result<SearchResult>> {
        self.result.get().cloned()
    }
}

impl Drop for FigureSearch {
    fn drop(&mut self) {
        self.hurry();
    }
}

fn search(artwork: Artwork, holds_background: bool, context: SearchContext) -> Result<SearchResult> {
    let fixed_background = holds_background.then_some(artwork.composition.background);
    let mut result = SearchResult { is_close: true, ..Default::default() };
    for (index, mut flame) in artwork.flames.into_iter().enumerate() {
        let (Some(figure), Some(unknown)) = (&flame.figure, flame.unknown.take()) else { continue };
        let context = SearchContext { unknown, ..context };
        let mut segment = || {
            let foreground = Foreground::new(context.goal, fixed_background)?;
            result.background = Some(foreground.background);
            Ok::<_, FlameError>(foreground)
        };
        let new = match figure {
            Figure::Julia(set) => Figure::Julia(julia::search(set, context)?),
            Figure::LSystem(system) => systems::search(system, &segment()?, context)?,
            Figure::Curve(curve) => {
                let foreground = segment()?;
                result.is_close &= !foreground.is_filled;
                if foreground.is_filled {
                    // Ends that could move would only leave the picture, to spread the curve wider.
                    flame.locks.set("placement", true);
                    Figure::Curve(curves::fill(curve, &foreground, context))
                } else {
                    curves::search(curve, &foreground, context)?
                }
            }
        };
        (flame.figure, flame.final_affine) = (Some(new), Affine2::IDENTITY);
        flame.validate()?;
        result.flames.push((index, flame));
    }
    Ok(result)
}
