//! Watches over a run with motifs: ends the trials of `auto`, starts each [round](super::rounds), and ends a run that has
//! no limit once it has stopped improving.

use std::task::Poll;

use super::choice::Choice;
use super::peaks::Residual;
use super::placement::Placer;
use super::rounds::{self, FIRST_ROUNDS, LATER_ROUNDS, Round, Share};
use super::schedule;
use crate::error::Result;
use crate::learn::{Callback, Context, LearnSettings, Recipe, Stop, Target};
use crate::model::{Artwork, Flame};
use crate::plan::random::{self, Stream};

/// The steps before each of the first rounds, and before each later one. They do not grow with the run, so even a long
/// one shows a good picture at once.
const FIRST_STEPS: u32 = 30;
const LATER_STEPS: u32 = 70;
/// The shares of a run by which the first rounds are due, however few steps there have been.
const DEADLINES: [f32; FIRST_ROUNDS.len()] = [0.06, 0.12, 0.22, 0.45];
/// The steps before a round whose deadline has passed.
const OVERDUE_STEPS: u32 = 4;
/// After this share of a run there is no later round, and the copies settle.
const SETTLING: f32 = 0.7;
/// With no limit, a run takes at most so many steps.
const MOST_STEPS: u32 = 4000;
/// It settles once a turn of the later rounds has lowered the loss by less than this share.
const LEAST_GAIN: f32 = 0.05;
/// A run of fewer steps than this has all of its copies from the start.
const FEWEST_STEPS: u32 = 20;
/// The opening of a chase cannot be hurried, so it needs more.
const FEWEST_CHASE_STEPS: u32 = 140;

/// Whether a run wakes copies as it goes.
pub fn is_gradual(learn: &LearnSettings) -> bool {
    learn.steps.is_none_or(|steps| {
        steps >= if learn.recipe == Recipe::Chase { FEWEST_CHASE_STEPS } else { FEWEST_STEPS }
    })
}

pub struct Growth {
    /// The layers whose copies it wakes.
    layers: Vec<usize>,
    share: Share,
    choice: Option<Choice>,
    /// The number of the next round, and the step at which it is due.
    round: usize,
    next_step: u32,
    /// Whether its deadline had passed at the last stop.
    is_overdue: bool,
    /// Whether all that is left is the end of the run.
    is_settling: bool,
    step_limit: u32,
    /// The loss as the last turn of the later rounds began.
    last_loss: f32,
}

impl Growth {
    /// Nothing, unless there is a motif.
    pub fn new(artwork: &Artwork, target: &Target, learn: &LearnSettings) -> Option<Self> {
        let motifs = || artwork.flames.iter().enumerate().filter(|(_, flame)| !flame.copies.is_empty());
        motifs().next()?;
        let may_wake = is_gradual(learn) && learn.may_place();
        let is_ours = |flame: &Flame| {
            may_wake && !flame.has_locks() && (flame.is_unplaced || learn.checkpoint.is_some())
        };
        let layers: Vec<usize> =
            motifs().filter(|(_, flame)| is_ours(flame)).map(|(index, _)| index).collect();
        // Copies that are placed already have had the rounds of their sizes.
        let placed =
            motifs().filter(|(_, flame)| !flame.is_unplaced).flat_map(|(_, flame)| rounds::scales(flame));
        let smallest = placed.fold(f32::MAX, f32::min);
        Some(Self {
            share: Placer::new(target, artwork.composition.background, motifs().count()).share,
            choice: Choice::new(artwork, &layers, target, learn),
            layers,
            round: FIRST_ROUNDS.iter().filter(|round| round.scale > smallest).count(),
            next_step: learn
                .checkpoint
                .as_ref()
                .map_or(0, |checkpoint| checkpoint.steps())
                .saturating_add(FIRST_STEPS),
            is_overdue: false,
            is_settling: false,
            step_limit: MOST_STEPS,
            last_loss: f32::INFINITY,
        })
    }

    fn own_layers<'a>(&self, artwork: &'a mut Artwork) -> impl Iterator<Item = &'a mut Flame> {
        let layers = artwork.flames.iter_mut().enumerate();
        layers
            .filter(|(index, flame)| self.layers.contains(index) && !flame.copies.is_empty())
            .map(|(_, flame)| flame)
    }

    /// Whether the loss has all but stopped falling. It is looked at once in each turn of the later rounds.
    fn has_converged(&mut self, loss: Option<f32>) -> bool {
        let later = self.round.checked_sub(FIRST_ROUNDS.len());
        let loss = loss.filter(|_| later.is_some_and(|later| later.is_multiple_of(LATER_ROUNDS.len())));
        loss.is_some_and(|loss| loss >= (1.0 - LEAST_GAIN) * std::mem::replace(&mut self.last_loss, loss))
    }

    fn start_round(&mut self, stop: &mut Stop, learn: &LearnSettings) {
        if let Some(step) = stop.last_step.as_ref().filter(|_| learn.may_place()) {
            let residual = Residual::new(&step.goal, Some(&step.picture));
            let stream = &mut Stream::new(random::derive(learn.seed, stop.steps.into()));
            for flame in self.own_layers(&mut stop.artwork) {
                Round::nth(self.round).wake(flame, self.share, &residual, learn, stream);
            }
        }
        self.round += 1;
        self.next_step = stop.steps.saturating_add(if self.round < FIRST_ROUNDS.len() {
            FIRST_STEPS
        } else {
            LATER_STEPS
        });
    }
}

impl Callback for Growth {
    fn next_stop(&self) -> f32 {
        match &self.choice {
            Some(_) => Choice::DEADLINE,
            None => DEADLINES
                .get(self.round)
                .filter(|_| !self.is_settling && !self.is_overdue)
                .map_or(1.0, |&deadline| deadline),
        }
    }

    fn next_step(&self) -> Option<u32> {
        (!self.is_settling).then(|| self.choice.as_ref().map_or(self.next_step, Choice::next_step))
    }

    fn wants_picture(&self) -> bool {
        !self.is_settling && self.choice.is_none() && !self.layers.is_empty()
    }

    fn step_limit(&self) -> Option<u32> {
        Some(self.step_limit)
    }

    /// The user's flames win over a trial's, and copies that the user has locked or replaced are left alone.
    fn on_edit(&mut self, old: &Artwork, new: &Artwork) {
        self.choice = None;
        let is_kept = |(old, new): (&Flame, &Flame)| old.copies.len() == new.copies.len() && !new.has_locks();
        self.layers.retain(|&index| old.flames.get(index).zip(new.flames.get(index)).is_some_and(is_kept));
    }

    fn on_target(&mut self, _: &Artwork, _: &Target, is_new: bool, _: &LearnSettings) {
        self.choice = None;
        if is_new {
            (self.last_loss, self.step_limit, self.is_settling) = (f32::INFINITY, MOST_STEPS, false);
        }
    }

    fn at_stop(&mut self, stop: &mut Stop, context: Context) -> Result<Poll<()>> {
        let (learn, was_choosing) = (context.learn, self.choice.is_some());
        if let Some(choice) = &mut self.choice
            && choice.end_trial(stop, context)?.is_ready()
        {
            self.choice = None;
        }
        if stop.now >= 1.0 {
            self.own_layers(&mut stop.artwork).for_each(Flame::drop_spare_copies);
        } else if was_choosing {
            // The next stop will have a picture of the motif that was chosen.
        } else if learn.is_open_ended() && self.has_converged(stop.loss) {
            (self.step_limit, self.is_settling) = ((stop.steps as f32 / schedule::DECAY_START) as u32, true);
        } else if stop.now > SETTLING && self.round >= FIRST_ROUNDS.len() {
            self.is_settling = true;
        } else if stop.last_step.is_some() || !self.wants_picture() {
            self.start_round(stop, learn);
        }
        // A round needs a picture of the one before, even if it is overdue.
        self.is_overdue = false;
        if !self.is_settling && self.choice.is_none() && self.next_stop() <= stop.now {
            (self.is_overdue, self.next_step) = (true, stop.steps.saturating_add(OVERDUE_STEPS));
        }
        self.next_step = self.next_step.max(stop.steps.saturating_add(1));
        Ok(Poll::Ready(()))
    }
}
