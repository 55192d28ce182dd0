//! Restarts. A flame of few generators has deep local minima, so a run first gives several starts
//! a short, coarse trial each. Later starts are the best so far with a generator or two changed,
//! which keeps what those got right. The best of many may only have fooled the coarse comparison, so the
//! best few get a finer trial, the *final*. The run goes on from its winner.

use super::banner::Aspect;
use super::learnable::ask_leader;
use super::recipe::{MANY_GENERATORS, StepSettings};
use super::start::{self, Spot};
use super::{Context, LearnSettings, Moment, Recipe, Start, Target, Trial};
use crate::error::Result;
use crate::model::{Artwork, Checkpoint, Flame};
use crate::plan::random::Stream;

/// The share of a run that goes to trials.
const TRIALS: f32 = 0.6;
const MOST_STARTS: f32 = 96.0;
/// A trial needs about this many steps, or this long, to show its worth.
const TRIAL_STEPS: u32 = 200;
const TRIAL_SECONDS: f32 = 0.3;
/// Of every so many trials' time, so many go to one start's final.
const TRIALS_FOR_A_FINALIST: u32 = 6;
const FINAL_LENGTH: u32 = 3;
/// The share of the first round whose starts are new, and not mutations of a finalist.
const NEW_STARTS: f32 = 0.3;
/// How many generators share a region, in the new starts' turn. Sharing suits solid parts. The first is also that of a
/// run with no restarts.
const SHARING: [usize; 3] = [1, 3, 2];

pub(super) struct Restarts {
    stream: Stream,
    aspect: Aspect,
    /// In the space of the generators.
    spots: Vec<Spot>,
    /// Which layers may be placed again.
    free: Vec<bool>,
    /// Counted in the time of one trial: all restarts, which may be 0; their first round; and what is done.
    trials: u32,
    first_round: u32,
    tried: u32,
    /// The progress at which the recipe's schedule starts.
    start: f32,
    /// The starts that are waiting for a final, and the best that has had one, with their losses.
    finalists: Vec<(f32, Artwork)>,
    best: Option<(f32, Artwork)>,
    /// The finalist whose mutation is on trial. Only the better of the two stays, so that the finalists differ.
    parent: Option<usize>,
    /// Smoothed over the last few steps.
    loss: f32,
    /// The target's long side, if a search has laid the figures on it.
    pub polish: Option<u32>,
}

impl Restarts {
    /// Places the flames that are only random.
    pub fn new(artwork: &mut Artwork, target: &Target, context: Context) -> Result<Self> {
        let learn = context.learn;
        let free = start::take_unplaced(artwork, learn);
        let generators: usize = artwork.flames.iter().map(|flame| flame.generators.len()).sum();
        let takes_restarts = |(flame, &is_free): (&Flame, &bool)| is_free && flame.kind().takes_restarts();
        let trials = (TRIALS / learn.progress(TRIAL_STEPS, TRIAL_SECONDS)).min(MOST_STARTS) as u32;
        let has_trials = learn.recipe == Recipe::Fast
            && trials > 1
            && generators < MANY_GENERATORS
            && artwork.flames.iter().zip(&free).all(takes_restarts);
        let trials = if has_trials { trials } else { 0 };
        let finalists = Some(trials / TRIALS_FOR_A_FINALIST).filter(|&count| count > 1).unwrap_or(0);
        let mut restarts = Self {
            stream: Stream::new(learn.seed),
            aspect: Aspect(target.size),
            spots: start::spots_of(target, artwork.composition.background),
            free,
            trials,
            first_round: trials - FINAL_LENGTH * finalists,
            finalists: Vec::new(),
            tried: 0,
            start: if has_trials { TRIALS } else { 0.0 },
            best: None,
            parent: None,
            loss: 0.0,
            polish: None,
        };
        if let Some(checkpoint) = &learn.checkpoint {
            restarts.rewind(checkpoint.schedule_start);
            restarts.polish = checkpoint.polish;
        }
        artwork.flames.iter().try_for_each(|flame| flame.kind().check_start(context.variations))?;
        restarts.place(artwork, target, context)?;
        Ok(restarts)
    }

    fn place(&mut self, artwork: &mut Artwork, target: &Target, context: Context) -> Result<()> {
        let sharing = SHARING[self.tried as usize % SHARING.len()];
        for depth in (0..artwork.flames.len()).filter(|&depth| self.free[depth]) {
            let start = Start::new(artwork, depth, target, &self.spots, &mut self.stream, context);
            artwork.flames[depth].kind_mut().place(Start { sharing, ..start })?;
        }
        Ok(())
    }

    pub fn is_trying(&self) -> bool {
        self.tried < self.trials
    }

    fn is_in_final(&self) -> bool {
        self.tried >= self.first_round
    }

    /// Of the trial that is under way.
    fn length(&self) -> u32 {
        if self.is_in_final() { FINAL_LENGTH } else { 1 }
    }

    /// The progress at which [`decide`](Self::decide) is next due.
    pub fn next_stop(&self) -> f32 {
        if self.is_trying() { TRIALS * (self.tried + self.length()) as f32 / self.trials as f32 } else { 1.0 }
    }

    pub fn setting(&self, artwork: &Artwork, learn: &LearnSettings, progress: f32) -> StepSettings {
        let trial = self.is_trying().then(|| Trial { is_final: self.is_in_final() });
        let within = match trial {
            Some(_) => (progress / TRIALS * self.trials as f32 - self.tried as f32) / self.length() as f32,
            None => (progress - self.start) / (1.0 - self.start),
        };
        ask_leader(artwork, |kind| {
            kind.step(Moment { learn, progress: within.max(0.0), trial, polish: self.polish })
        })
    }

    /// Goes on from the flames of the moment, which the user has shown to care about.
    pub fn settle(&mut self) {
        (self.tried, self.best) = (self.trials, None);
    }

    /// Fits the whole schedule into what is left of the run.
    pub fn rewind(&mut self, progress: f32) {
        self.settle();
        (self.start, self.polish) = (progress.min(0.99), None);
    }

    /// What a run needs to go on from here. Restarts do not go on: the best so far gets the rest.
    pub fn stage(&self, progress: f32) -> Checkpoint {
        let leader = self.best.as_ref().or(self.finalists.first()).filter(|_| self.is_trying());
        Checkpoint {
            schedule_start: if self.is_trying() { progress.min(TRIALS) } else { self.start },
            polish: self.polish,
            leader: leader.map(|(_, artwork)| Box::new(artwork.clone())),
            ..Checkpoint::default()
        }
    }

    pub fn observe(&mut self, losses: &[f32]) {
        losses.iter().for_each(|loss| self.loss += 0.1 * (loss - self.loss));
    }

    /// Ends a trial. Returns whether the flames were replaced, so that the optimizer starts afresh.
    pub fn decide(
        &mut self,
        artwork: &mut Artwork,
        target: &Target,
        now: f32,
        context: Context,
    ) -> Result<bool> {
        if !self.is_trying() {
            return Ok(false);
        }
        if !self.is_in_final() {
            let most = ((self.trials - self.first_round) / FINAL_LENGTH).max(1) as usize;
            let place = self.finalists.partition_point(|(loss, _)| *loss <= self.loss);
            self.finalists.insert(place, (self.loss, artwork.clone()));
            if let Some(parent) = self.parent.take() {
                self.finalists.remove(if place <= parent { parent + 1 } else { place });
            }
            self.finalists.truncate(most);
        } else if self.best.as_ref().is_none_or(|(least, _)| self.loss < *least) {
            self.best = Some((self.loss, artwork.clone()));
        }
        // On a slow machine, the time of a whole trial may have passed within one step.
        self.tried = (self.tried + self.length()).max((now / TRIALS * self.trials as f32) as u32);
        if self.finalists.is_empty() {
            self.tried = self.trials;
        }
        let has_enough_starts =
            self.tried as f32 >= NEW_STARTS * self.first_round as f32 && self.finalists.len() > 1;
        if !self.is_in_final() && has_enough_starts {
            // The better of two, mostly one of the first few.
            let [one, other] = [(); 2].map(|()| self.stream.below(self.finalists.len()));
            let parent = *self.parent.insert(one.min(other));
            artwork.clone_from(&self.finalists[parent].1);
            let layer = self.stream.below(artwork.flames.len());
            artwork
                .flames
                .get_mut(layer)
                .into_iter()
                .for_each(|flame| start::mutate(flame, &self.spots, self.aspect.squeeze(), &mut self.stream));
        } else if !self.is_in_final() {
            self.place(artwork, target, context)?;
        } else if let Some((_, best)) = self.best.take_if(|_| self.tried >= self.trials) {
            *artwork = best;
        } else if !self.finalists.is_empty() {
            *artwork = self.finalists.remove(0).1;
        }
        // Until a step has shown otherwise, a start is worse than any other.
        self.loss = 1.0;
        Ok(true)
    }
}
