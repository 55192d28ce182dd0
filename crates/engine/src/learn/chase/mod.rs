//! A chase: learning that follows a moving picture. `docs/method/chase.md` has the method.
//!
//! It goes in *cycles*. In each, the layers renew their parts by the last cycle's picture, are carried along by the
//! [`Flow`], and take a few steps where there is [`Activity`]. After a cut they are placed afresh, and the first cycles,
//! the *opening*, are a short fit.

mod activity;
mod arrange;
mod flow;
mod shot;
mod tracker;
mod trails;

use std::sync::Arc;
use std::time::Duration;

use bevy_math::FloatExt;

pub use self::activity::Activity;
use self::arrange::Arranger;
pub use self::arrange::Renewal;
pub use self::flow::Flow;
use self::tracker::{Observation, Tracker};
use super::learnable::ask_leader;
use super::recipe::{Caps, StepSettings};
use super::search::FigureSearch;
use super::session::Run;
use super::stepper::Stepper;
use super::{Aspect, Callback, Context, LearnSettings, Moment, Recipe, Snapshot, State, Stop, Target};
use crate::error::Result;
use crate::model::{Artwork, Flame, Groups};
use crate::plan::Goal;

/// The longest side at which a chase looks at its frames, unless it is given a resolution.
pub const FRAME_SIDE: u32 = 288;
/// The steps for each frame, unless the user says otherwise. There are fewer if they would take the back end so long.
pub const USUAL_STEPS: u32 = 6;
const FEWEST_STEPS: u32 = 3;
const MOST_SECONDS: f64 = 0.04;

/// The steps of a cycle.
#[derive(Clone, Copy)]
struct Schedule {
    steps: u32,
    /// The factor on the learning rates at the first step, and at the last.
    rates: [f32; 2],
}

/// The rate falls within a cycle, so that the flames are shown near a minimum and not in mid-stride.
const FOLLOWING_RATES: [f32; 2] = [1.0, 0.3];
const OPENING: [Schedule; 6] = [
    Schedule { steps: 24, rates: [1.0, 1.0] },
    Schedule { steps: 24, rates: [1.0, 1.0] },
    Schedule { steps: 30, rates: [1.0, 1.0] },
    Schedule { steps: 30, rates: [1.0, 1.0] },
    Schedule { steps: 30, rates: [1.0, 0.8] },
    Schedule { steps: 36, rates: [0.8, 0.1] },
];

/// A cycle whose steps have been sent.
struct Cycle {
    /// Which of the opening it is.
    opening: Option<usize>,
    /// The layers before its steps, until those have ended.
    before: Option<Vec<Flame>>,
    /// What the last of its steps drew.
    last_step: Option<Arc<Snapshot>>,
}

/// The settings after a change of which there is something to learn, even of a picture that rests.
#[derive(Clone, Copy, PartialEq)]
struct Aims {
    frozen: Groups,
    resolution: Option<u32>,
    filigree: f32,
    is_mobile: bool,
}

impl Aims {
    fn of(&LearnSettings { frozen, resolution, filigree, mobility, .. }: &LearnSettings) -> Self {
        Self { frozen, resolution, filigree, is_mobile: mobility > 0.0 }
    }
}

pub(super) struct Chase {
    aims: Aims,
    stepper: Stepper,
    tracker: Tracker,
    arranger: Arranger,
    /// Until it has ended. The first cycle waits for it.
    search: Option<FigureSearch>,
    /// The frame that the flames are learning.
    frame: Observation,
    cycle: Option<Cycle>,
    /// The next cycle of the opening, until that is over.
    opening: Option<usize>,
    /// Whether the flames may have changed since their last picture, although the frame has not.
    needs_picture: bool,
    has_caught_up: bool,
}

/// The resolution, the samples and the highest rate of a cycle's steps.
fn step_settings(
    artwork: &Artwork,
    target: &Target,
    opening: Option<usize>,
    learn: &LearnSettings,
) -> StepSettings {
    let progress = opening.map_or(1.0, |cycle| cycle as f32 / OPENING.len() as f32);
    let usual = ask_leader(artwork, |kind| kind.step(Moment { learn, progress, trial: None, polish: None }));
    StepSettings {
        resolution: learn.resolution.unwrap_or(Aspect(target.size).resolution(usual.resolution)),
        ..usual
    }
}

fn goal(artwork: &Artwork, target: &Target, resolution: u32) -> Arc<Goal> {
    let plain = target.goal(resolution, artwork.composition.background);
    Arc::new(ask_leader(artwork, |kind| kind.goal(plain, target)))
}

/// Whether the tones are free for [`Learnable::rebalance`](super::Learnable::rebalance).
fn may_rebalance(artwork: &Artwork, learn: &LearnSettings) -> bool {
    !learn.frozen.contains(Groups::TONE) && artwork.flames.iter().all(|flame| flame.locks.is_empty())
}

impl Run for Chase {
    fn suits(&self, learn: &LearnSettings) -> bool {
        learn.recipe == Recipe::Chase
    }

    fn load(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        let (caps, aims) = (Caps::of(&artwork, context.learn), Aims::of(context.learn));
        if std::mem::replace(&mut self.aims, aims) != aims {
            self.stir();
        }
        self.stepper.load(state, artwork, context, caps)
    }

    fn edit(&mut self, state: &mut State, mut artwork: Artwork, context: Context) -> Result<()> {
        artwork.validate()?;
        context.variations.check(&artwork)?;
        self.arranger.note_edit(&state.artwork, &artwork);
        if self.arranger.place_guesses(&mut artwork, &self.frame.target, context)? {
            self.reopen();
        }
        self.needs_picture = true;
        self.load(state, artwork, context)
    }

    fn is_loaded(&self) -> bool {
        self.stepper.pending().is_some()
    }

    /// It tells a cut by the pixels, so a new image may well be the next frame.
    fn retarget(&mut self, state: &State, is_new: bool, _: &LearnSettings) {
        if is_new && !state.target.has_mask_of(&self.frame.target) {
            self.stir();
        }
        self.tracker.give(state.target.clone());
        self.has_caught_up = false;
    }

    fn has_caught_up(&self) -> bool {
        self.has_caught_up
    }

    fn change_backend(&mut self) {
        self.stepper.unload();
        (self.cycle, self.needs_picture) = (None, true);
    }

    fn advance(
        &mut self,
        state: &mut State,
        context: Context,
        frame: Duration,
        allowance: u64,
    ) -> Result<u64> {
        let learn = context.learn;
        self.stepper.receive(state, learn).inspect_err(|_| self.change_backend())?;
        let is_idle = self.stepper.pending() == Some(0);
        let has_ended = is_idle && self.end_cycle(state, context)?;
        if learn.rests_at(self.stepper.steps_sent) {
            return Ok(0);
        }
        state.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        self.tracker.seconds += frame.as_secs_f32();
        state.progress.fraction = learn.progress(state.progress.steps, state.progress.seconds);
        if !self.end_search(state, context)? {
            return Ok(0);
        }
        if is_idle && state.progress.fraction >= 1.0 {
            // A motif keeps its dormant copies. This may be just after a cut, or in the dark, and a later chase needs them.
            state.progress.finished = true;
            self.stepper.unload();
            return Ok(0);
        }
        if is_idle && self.opening.is_none() && self.tracker.is_idle() {
            if has_ended {
                self.has_caught_up = true;
                return Ok(0);
            }
            if !(self.frame.is_settling || self.needs_picture || self.tracker.has_new_picture()) {
                self.skip_steps(state, self.steps_left(if allowance > 0 { USUAL_STEPS } else { 0 }, learn));
                return Ok(0);
            }
            self.tracker.repeat();
        }
        self.tracker.advance(learn, || {
            let (artwork, resolution) =
                (state.artwork.clone(), step_settings(&state.artwork, &state.target, None, learn).resolution);
            move |target: &Target| goal(&artwork, target, resolution)
        })?;
        if is_idle && allowance > 0 { self.start_cycle(state, context) } else { Ok(0) }
    }
}

impl Chase {
    /// Places the flames that are only a guess. All others go on from where they are.
    pub fn new(State { artwork, target, .. }: &mut State, context: Context) -> Result<Self> {
        artwork.flames.iter().try_for_each(|flame| flame.kind().check_start(context.variations))?;
        let ((tracker, frame), mut arranger) = (Tracker::new(target), Arranger::new(artwork, context.learn));
        arranger.place_guesses(artwork, &frame.target, context)?;
        Ok(Self {
            aims: Aims::of(context.learn),
            stepper: Stepper::new(),
            tracker,
            arranger,
            search: FigureSearch::start(artwork, target, context.learn),
            frame,
            cycle: None,
            opening: Some(0),
            needs_picture: false,
            has_caught_up: false,
        })
    }

    /// Starts the opening again, for flames that have just been placed.
    fn reopen(&mut self) {
        (self.opening, self.cycle) = (Some(0), None);
        self.tracker.show(None);
        self.stepper.reset_optimizer();
    }

    /// Has all of the flames learn for a moment, by the last cycles of the opening.
    fn stir(&mut self) {
        self.opening = self.opening.or(Some(OPENING.len() - 2));
    }

    /// Takes over what the search for figures has found. Returns whether there is none to wait for.
    fn end_search(&mut self, state: &mut State, context: Context) -> Result<bool> {
        let Some(search) = &mut self.search else { return Ok(true) };
        let mut stop = Stop::new(state, state.progress.fraction);
        if search.at_stop(&mut stop, context)?.is_ready() {
            self.search = None;
            self.load(state, stop.artwork, context)?;
        }
        Ok(false)
    }

    /// Returns whether there was a cycle to end.
    fn end_cycle(&mut self, state: &mut State, context: Context) -> Result<bool> {
        let Some(cycle) = &mut self.cycle else { return Ok(false) };
        let Some(before) = cycle.before.take() else { return Ok(false) };
        cycle.last_step = self.stepper.take_last_step().map(Arc::new);
        if cycle.last_step.is_some() && self.opening.is_none() {
            self.tracker.show(cycle.last_step.clone());
        }
        if cycle.last_step.is_some() && may_rebalance(&state.artwork, context.learn) {
            let mut artwork = state.artwork.clone();
            artwork
                .flames
                .iter_mut()
                .zip(&before)
                .for_each(|(flame, before)| flame.kind_mut().rebalance(before));
            self.load(state, artwork, context)?;
        }
        Ok(true)
    }

    /// Starts the next cycle, if its frame is ready. Returns its samples.
    fn start_cycle(&mut self, state: &mut State, context: Context) -> Result<u64> {
        let (learn, next) = (context.learn, self.tracker.take());
        if next.is_none() && self.opening.is_none() {
            return Ok(0);
        }
        let mut artwork = state.artwork.clone();
        if let Some(Cycle { opening, last_step: Some(last_step), .. }) = self.cycle.take() {
            self.arranger.renew(&mut artwork, &self.frame, &last_step, opening, learn);
        }
        state.target = next.as_ref().unwrap_or(&self.frame).target.clone();
        if let Some(frame) = next {
            self.frame = frame;
            if self.frame.is_cut {
                self.arranger.cut(&mut artwork, state, context)?;
                self.reopen();
            } else {
                self.arranger.carry(&mut artwork, &self.frame, state, learn);
            }
        }
        self.load(state, artwork, context)?;
        Ok(self.send(state, context))
    }

    /// So many steps, or fewer if the run ends or pauses first.
    fn steps_left(&self, wanted: u32, learn: &LearnSettings) -> u32 {
        let ends = learn.steps.into_iter().chain(learn.paused.then_some(learn.step_to));
        ends.map(|end| end.saturating_sub(self.stepper.steps_sent)).fold(wanted, u32::min)
    }

    /// Counts steps that would move nothing, without taking them.
    fn skip_steps(&mut self, state: &mut State, steps: u32) {
        self.stepper.steps_sent = self.stepper.steps_sent.wrapping_add(steps);
        state.progress.steps = state.progress.steps.wrapping_add(steps);
    }

    /// The schedule of a cycle after the opening.
    fn following(&self, settings: StepSettings, Context { learn, executor, .. }: Context) -> Schedule {
        // A run that is counted in steps must not depend on timing.
        let speed = executor.speed().filter(|_| learn.steps.is_none());
        let affordable = speed
            .map_or(u32::MAX, |speed| (speed * MOST_SECONDS / self.stepper.cost(settings) as f64) as u32);
        Schedule {
            steps: learn.steps_per_frame.unwrap_or(affordable.clamp(FEWEST_STEPS, USUAL_STEPS)),
            rates: FOLLOWING_RATES,
        }
    }

    fn send(&mut self, state: &mut State, context: Context) -> u64 {
        let (learn, opening) = (context.learn, self.opening);
        let activity = if opening.is_some() { &Activity::everywhere() } else { &self.frame.activity };
        let has_work = self.stepper.change_rules(|layer, rules| match layer {
            Some(layer) => state.artwork.flames[layer].kind().calm(rules, activity),
            None => Activity::slow_down(rules, activity.overall()),
        });
        let settings = step_settings(&state.artwork, &state.target, opening, learn);
        let Schedule { steps, rates } =
            opening.map_or_else(|| self.following(settings, context), |cycle| OPENING[cycle]);
        let steps = self.steps_left(steps, learn);
        self.opening = opening.map(|cycle| cycle + 1).filter(|&cycle| cycle < OPENING.len());
        self.tracker.steps += if opening.is_none() { steps } else { 0 };
        self.cycle = Some(Cycle { opening, before: Some(state.artwork.flames.clone()), last_step: None });
        if !(std::mem::take(&mut self.needs_picture) || has_work || opening.is_some()) {
            self.skip_steps(state, steps);
            return 0;
        }
        let ready = self.frame.goal.clone().filter(|goal| goal.size.max_element() == settings.resolution);
        let goal = ready.unwrap_or_else(|| goal(&state.artwork, &state.target, settings.resolution));
        let at_step = |step: u32| {
            let rate = rates[0].lerp(rates[1], step as f32 / (steps - 1).max(1) as f32);
            StepSettings { rate: rate * settings.rate, ..settings }
        };
        // Rebalancing undoes the thinning. Copies that counted on it would grow without end.
        self.stepper.damping.thinning = f32::from(!may_rebalance(&state.artwork, learn));
        self.stepper.send(&(0..steps).map(at_step).collect::<Vec<_>>(), goal, true, state, learn)
    }
}
