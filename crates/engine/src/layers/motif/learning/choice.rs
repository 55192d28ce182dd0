//! `auto`: gives each built-in motif a short trial with the large copies, and goes on with the best.

use std::task::Poll;

use super::placement::Placer;
use crate::error::Result;
use crate::learn::{Context, LearnSettings, Stop, Target};
use crate::model::{Artwork, Flame};

/// Motifs of veils and long filaments. They look most like flames, but are rougher than the solid ones,
/// so that by the loss alone they would seldom win. They are tried first, and their loss is discounted.
const LUMINOUS: [&str; 6] = ["silk", "plume", "flame", "vortex", "spiral", "curl"];
/// 1.5 dB.
const DISCOUNT: f32 = 0.7;
/// Unless the run is counted in steps, no trial starts after so many seconds: the viewer is waiting for the picture.
const MOST_SECONDS: f32 = 0.4;
/// A trial has at least so many steps. In a long run that is counted in steps, it has its share of those until the deadline.
const TRIAL_STEPS: u32 = 30;

fn candidate(trial: usize) -> Result<Flame> {
    let others = Flame::motif_names().filter(|name| !LUMINOUS.contains(name));
    let mut names = LUMINOUS.into_iter().chain(others);
    Flame::motif(names.nth(trial % Flame::motif_names().len()).unwrap_or_default())
}

pub struct Choice {
    /// The layers whose motif is chosen, and how many layers share the picture with them.
    layers: Vec<usize>,
    sharing: usize,
    target: Target,
    trials: usize,
    trial_steps: u32,
    next_step: u32,
    best: Option<Tried>,
}

struct Tried {
    loss: f32,
    artwork: Artwork,
}

impl Choice {
    /// The share of the run after which there are no more trials.
    pub const DEADLINE: f32 = 0.2;

    /// Nothing, unless one of `layers` has an automatic motif.
    pub fn new(artwork: &Artwork, layers: &[usize], target: &Target, learn: &LearnSettings) -> Option<Self> {
        let all_steps = (Self::DEADLINE * learn.steps.unwrap_or(0) as f32) as u32;
        let trial_steps = TRIAL_STEPS.max(all_steps / Flame::motif_names().len() as u32);
        let automatic: Vec<usize> =
            layers.iter().copied().filter(|&index| artwork.flames[index].motif.is_auto).collect();
        (!automatic.is_empty()).then(|| Self {
            layers: automatic,
            sharing: layers.len(),
            target: target.clone(),
            trials: 0,
            trial_steps,
            next_step: trial_steps,
            best: None,
        })
    }

    pub fn next_step(&self) -> u32 {
        self.next_step
    }

    /// Starts the next trial, or gives the artwork of the best.
    pub fn end_trial(&mut self, stop: &mut Stop, context: Context) -> Result<Poll<()>> {
        let is_luminous = self.trials < LUMINOUS.len();
        let loss = stop.loss.unwrap_or(f32::MAX) * if is_luminous { DISCOUNT } else { 1.0 };
        // A trial that was cut short says nothing.
        if self.best.as_ref().is_none_or(|best| loss < best.loss && stop.steps >= self.next_step) {
            self.best = Some(Tried { loss, artwork: stop.artwork.clone() });
        }
        (self.trials, self.next_step, stop.resets_optimizer) =
            (self.trials + 1, stop.steps + self.trial_steps, true);
        let is_late =
            stop.now >= Self::DEADLINE || (context.learn.steps.is_none() && stop.seconds >= MOST_SECONDS);
        if is_late || self.trials == Flame::motif_names().len() {
            self.best.take().into_iter().for_each(|best| stop.artwork = best.artwork);
            return Ok(Poll::Ready(()));
        }
        let placer = Placer::new(&self.target, stop.artwork.composition.background, self.sharing);
        for (nth, &depth) in self.layers.iter().enumerate() {
            let flame = &mut stop.artwork.flames[depth];
            *flame = std::mem::take(flame).with_motif(candidate(self.trials + nth)?);
            placer.place(flame, depth, context)?;
        }
        Ok(Poll::Pending)
    }
}
