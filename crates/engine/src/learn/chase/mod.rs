//! A chase: learning that follows a moving picture. `docs/method/chase.md` has the method.
//!
//! It goes in *cycles*. In each, the layers renew their parts by the last cycle's picture, are carried along by the
//! [`Flow`], and take a few steps where there is [`Activity`]. After a cut they are placed afresh, and the first cycles,
//! the *opening*, are a short fit.

mod activity;
mod flow;
mod tracker;

use std::sync::Arc;
use std::time::Duration;

use bevy_color::prelude::*;

pub use self::activity::Activity;
pub use self::flow::Flow;
use self::tracker::{Observation, Progress, Tracker};
use super::learnable::{ask_leader, layers_like};
use super::recipe::{Caps, StepSettings};
use super::session::Run;
use super::stepper::Stepper;
use super::task::Task;
use super::{Aspect, Context, LearnSettings, Moment, Recipe, Snapshot, Start, State, Target, start};
use crate::error::Result;
use crate::math::t;
use crate::model::{Artwork, Flame};
use crate::plan::Goal;
use crate::plan::random::{self, Stream};

/// The longest side at which a chase looks at its frames, unless it is given a resolution.
pub const FRAME_SIDE: u32 = 288;
/// The steps for each frame, unless the user says otherwise or the back end is too slow for them.
pub const USUAL_STEPS: u32 = 8;
const FEWEST_STEPS: u32 = 3;
/// The back end's time that the steps of a cycle should take at most.
const CYCLE_SECONDS: f64 = 0.04;

/// One cycle of the opening.
struct Stage {
    steps: u32,
    /// The factor on the learning rates, at its first step and its last.
    rates: [f32; 2],
}

const OPENING: [Stage; 6] = [
    Stage { steps: 24, rates: [1.0, 1.0] },
    Stage { steps: 24, rates: [1.0, 1.0] },
    Stage { steps: 30, rates: [1.0, 1.0] },
    Stage { steps: 30, rates: [1.0, 1.0] },
    Stage { steps: 24, rates: [1.0, 0.8] },
    Stage { steps: 24, rates: [0.8, 0.2] },
];

/// What [`Learnable::renew`](super::Learnable::renew) is given.
pub struct Renewal<'a> {
    /// The picture of the last cycle, and its goal.
    pub last_step: &'a Snapshot,
    /// The cycle of the opening that this was, counted from 0.
    pub opening: Option<usize>,
    pub activity: &'a Activity,
    pub target: &'a Target,
    pub background: Srgba,
    /// With this one.
    pub layers_of_its_kind: usize,
    pub learn: &'a LearnSettings,
    pub stream: &'a mut Stream,
}

/// A frame that has been looked at.
struct Frame {
    seen: Observation,
    /// The goal for it, if the flames stay much as they were when it was looked at.
    goal: Option<Arc<Goal>>,
}

/// A cycle whose steps are under way, or have just ended.
struct Cycle {
    opening: Option<usize>,
    /// The layers before its steps.
    flames: Vec<Flame>,
}

pub(super) struct Chase {
    stepper: Stepper,
    /// Which layers were only a guess at the start, and may so be placed again.
    guessed: Vec<bool>,
    /// The tracker, while it is not looking at a frame.
    tracker: Option<Tracker>,
    looking: Option<Task<(Tracker, Frame)>>,
    /// The latest target, and whether it is yet to be looked at.
    source: Target,
    is_source_new: bool,
    /// The seconds and the steps since a frame was last looked at.
    seconds_since: f32,
    steps_since: u32,
    /// The frame that waits for the next cycle, and the one that the flames are learning.
    next: Option<Frame>,
    current: Option<Frame>,
    /// The next cycle of the opening, until that is over.
    opening: Option<usize>,
    under_way: Option<Cycle>,
    /// What the last cycle drew, and which of the opening it was.
    last: Option<(Arc<Snapshot>, Option<usize>)>,
    /// The same, once the opening is over.
    settled_step: Option<Arc<Snapshot>>,
    /// The background that the last cut chose.
    first_background: Srgba,
    has_caught_up: bool,
}

/// The resolution and the samples of a step.
fn setting(artwork: &Artwork, target: &Target, opening: Option<usize>, learn: &LearnSettings) -> StepSettings {
    let progress = opening.map_or(1.0, |stage| stage as f32 / OPENING.len() as f32);
    let usual = ask_leader(artwork, |kind| kind.step(Moment { learn, progress, trial: None, polish: None }));
    StepSettings { resolution: learn.resolution.unwrap_or(Aspect(target.size).resolution(usual.resolution)), ..usual }
}

fn goal(artwork: &Artwork, target: &Target, resolution: u32) -> Arc<Goal> {
    let plain = target.goal(resolution, artwork.composition.background);
    Arc::new(ask_leader(artwork, |kind| kind.goal(plain, target)))
}

impl Run for Chase {
    fn suits(&self, learn: &LearnSettings) -> bool {
        learn.recipe == Recipe::Chase
    }

    fn load(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        let caps = Caps::of(&artwork, context.learn);
        self.stepper.load(state, artwork, context, caps)
    }

    fn edit(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        // A layer that the user has replaced is no guess.
        let is_kept = |index: usize| {
            let [old, new] = [&state.artwork, &artwork].map(|its| its.flames.get(index).map(|flame| flame.generators.len()));
            old == new && state.artwork.flames.len() == artwork.flames.len()
        };
        self.guessed.iter_mut().enumerate().for_each(|(index, is_guessed)| *is_guessed &= is_kept(index));
        if artwork.flames != state.artwork.flames {
            self.stir();
        }
        self.load(state, artwork, context)
    }

    fn is_loaded(&self) -> bool {
        self.stepper.pending().is_some()
    }

    fn retarget(&mut self, state: &State, _: bool, _: &LearnSettings) {
        (self.source, self.is_source_new, self.has_caught_up) = (state.target.clone(), true, false);
    }

    fn has_caught_up(&self) -> bool {
        self.has_caught_up
    }

    fn change_backend(&mut self) {
        self.stepper.unload();
        self.under_way = None;
        self.stir();
    }

    fn advance(&mut self, state: &mut State, context: Context, frame: Duration, allowance: u64) -> Result<u64> {
        let learn = context.learn;
        self.stepper.receive(state, learn).inspect_err(|_| self.under_way = None)?;
        let has_ended = self.stepper.pending() == Some(0) && self.end_cycle(state, context)?;
        if learn.rests_at(self.stepper.steps_sent) {
            return Ok(0);
        }
        state.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        self.seconds_since += frame.as_secs_f32();
        state.progress.fraction = learn.progress(state.progress.steps, state.progress.seconds);
        let is_idle = self.stepper.pending() == Some(0);
        if is_idle && state.progress.fraction >= 1.0 {
            state.artwork.flames.iter_mut().for_each(Flame::drop_spare_copies);
            state.progress.finished = true;
            self.stepper.unload();
            return Ok(0);
        }
        let is_done = |chase: &Self| chase.opening.is_none() && chase.next.is_none() && chase.looking.is_none();
        if has_ended && is_done(self) && !self.is_source_new {
            self.has_caught_up = true;
            return Ok(0);
        }
        let is_settling = self.current.as_ref().is_some_and(|frame| frame.seen.is_settling);
        self.look(state, learn, is_idle && is_done(self) && is_settling)?;
        if !is_idle || allowance == 0 {
            return Ok(0);
        }
        if is_done(self) {
            self.skip_steps(state, self.steps_of_cycle(None, None, learn));
            return Ok(0);
        }
        self.start_cycle(state, context)
    }
}

impl Chase {
    /// Places the flames that are only a guess. All others go on from where they are.
    pub fn new(state: &mut State, context: Context) -> Result<Self> {
        let State { artwork, target, .. } = state;
        artwork.flames.iter().try_for_each(|flame| flame.kind().check_start(context.variations))?;
        let guessed = start::take_unplaced(artwork, context.learn);
        let mut tracker = Tracker::default();
        let seen = tracker.observe(target.clone(), 0.0, Progress::default());
        let (spots, stream) =
            (start::spots_of(target, artwork.composition.background), &mut Stream::new(context.learn.seed));
        for depth in (0..artwork.flames.len()).filter(|&depth| guessed[depth]) {
            let start = Start::new(artwork, depth, &seen.target, &spots, stream, context);
            artwork.flames[depth].kind_mut().place(start)?;
        }
        Ok(Self {
            stepper: Stepper::new(),
            guessed,
            tracker: Some(tracker),
            looking: None,
            source: target.clone(),
            is_source_new: false,
            seconds_since: 0.0,
            steps_since: 0,
            next: None,
            current: Some(Frame { seen, goal: None }),
            opening: Some(0),
            under_way: None,
            last: None,
            settled_step: None,
            first_background: artwork.composition.background,
            has_caught_up: false,
        })
    }

    /// Has all of the flames learn for a moment, as they have changed although the picture has not.
    fn stir(&mut self) {
        self.opening = self.opening.or(Some(OPENING.len() - 1));
    }

    /// Takes a frame that has been looked at, and starts on the latest if that is new, or if it `repeats`.
    fn look(&mut self, state: &State, learn: &LearnSettings, repeats: bool) -> Result<()> {
        if let Some(outcome) = self.looking.as_ref().and_then(Task::take) {
            self.looking = None;
            let (tracker, frame) = outcome?;
            (self.tracker, self.next) = (Some(tracker), Some(frame));
        }
        if self.looking.is_some() || self.next.is_some() || !(self.is_source_new || repeats) {
            return Ok(());
        }
        let (mut tracker, target, artwork) = (self.tracker.take().unwrap_or_default(), self.source.clone(), state.artwork.clone());
        let trail_seconds = t("TRAIL", 1.0) * learn.trails.powi(2);
        let seconds = std::mem::take(&mut self.seconds_since);
        let kept = if trail_seconds > 0.0 { (-seconds / trail_seconds).exp() } else { 0.0 };
        let (steps, resolution) = (std::mem::take(&mut self.steps_since), setting(&artwork, &target, None, learn).resolution);
        self.is_source_new = false;
        let last_step = self.settled_step.clone();
        self.looking = Some(Task::start(move || {
            let seen = tracker.observe(target, kept, Progress { steps, last_step });
            let goal = seen.flow.as_ref().map(|_| goal(&artwork, &seen.target, resolution));
            Ok((tracker, Frame { seen, goal }))
        }));
        Ok(())
    }

    /// Returns whether there was a cycle to end.
    fn end_cycle(&mut self, state: &mut State, context: Context) -> Result<bool> {
        let Some(Cycle { opening, flames }) = self.under_way.take() else { return Ok(false) };
        self.last = self.stepper.take_last_step().map(|step| (Arc::new(step), opening));
        if let Some((step, _)) = self.last.as_ref().filter(|_| self.opening.is_none()) {
            self.settled_step = Some(step.clone());
        }
        let mut artwork = state.artwork.clone();
        for (flame, before) in artwork.flames.iter_mut().zip(&flames).filter(|_| !context.learn.frozen.contains(crate::model::Groups::TONE)) {
            flame.kind_mut().rebalance(before);
        }
        self.load(state, artwork, context).map(|()| true)
    }

    fn steps_of_cycle(&self, opening: Option<usize>, affordable: Option<f64>, learn: &LearnSettings) -> u32 {
        // A run that is counted in steps must not depend on timing.
        let affordable = affordable.filter(|_| learn.steps.is_none());
        let usual = affordable.map_or(USUAL_STEPS, |steps| (steps as u32).clamp(FEWEST_STEPS, USUAL_STEPS));
        let wanted = opening.map_or(learn.steps_per_frame.unwrap_or(usual), |stage| OPENING[stage].steps);
        let ends = learn.steps.into_iter().chain(learn.paused.then_some(learn.step_to));
        ends.map(|end| end.saturating_sub(self.stepper.steps_sent)).fold(wanted, u32::min)
    }

    /// Counts steps that would move nothing, without taking them.
    fn skip_steps(&mut self, state: &mut State, steps: u32) {
        self.stepper.steps_sent = self.stepper.steps_sent.wrapping_add(steps);
        state.progress.steps = state.progress.steps.wrapping_add(steps);
    }

    fn cut(&mut self, state: &mut State, artwork: &mut Artwork, stream: &mut Stream, context: Context) -> Result<()> {
        let learn = context.learn;
        let is_free = |(depth, flame): (usize, &Flame)| {
            learn.may_rearrange(flame) && (flame.kind().is_replaceable() || self.guessed.get(depth) == Some(&true))
        };
        let free: Vec<bool> = artwork.flames.iter().enumerate().map(is_free).collect();
        artwork.composition.background = state.suited_background(!free.contains(&false), learn);
        self.first_background = artwork.composition.background;
        let spots = start::spots_of(&state.target, artwork.composition.background);
        for depth in (0..free.len()).filter(|&depth| free[depth]) {
            let start = Start::new(artwork, depth, &state.target, &spots, stream, context);
            artwork.flames[depth].kind_mut().place_again(start)?;
        }
        (self.opening, self.last, self.settled_step) = (Some(0), None, None);
        self.stepper.reset_optimizer();
        Ok(())
    }

    /// A background that is not learned keeps to a plain ground. Any other darkens with the picture.
    fn follow_background(&self, state: &State, artwork: &mut Artwork, learn: &LearnSettings) {
        /// It would shimmer if it followed a smaller change.
        const LEAST_CHANGE: f32 = 0.01;
        let own = artwork.composition.background;
        if own.alpha < 1.0 || learn.fixed_background(artwork).is_some() || ask_leader(artwork, |kind| kind.learns_background()) {
            return;
        }
        let ground = state.target.history.as_ref().and_then(|history| history.ground).filter(|ground| ground.w > 0.99);
        let darkened = || state.suited_background(true, learn).to_vec4().min(self.first_background.to_vec4());
        let wanted = state.in_palette(Srgba::from_vec4(ground.unwrap_or_else(darkened).with_w(1.0)));
        if wanted.to_vec4().distance(own.to_vec4()) > LEAST_CHANGE {
            artwork.composition.background = wanted;
        }
    }

    fn start_cycle(&mut self, state: &mut State, context: Context) -> Result<u64> {
        let learn = context.learn;
        if self.next.is_none() && self.opening.is_none() {
            return Ok(0);
        }
        let mut artwork = state.artwork.clone();
        let stream = &mut Stream::new(random::derive(learn.seed, self.stepper.steps_sent.into()));
        if let Some(((last_step, opening), Frame { seen, .. })) = self.last.take().zip(self.current.as_ref()) {
            for depth in (0..artwork.flames.len()).filter(|&depth| learn.may_rearrange(&state.artwork.flames[depth])) {
                let renewal = Renewal {
                    last_step: &last_step,
                    opening,
                    activity: &seen.activity,
                    target: &seen.target,
                    background: artwork.composition.background,
                    layers_of_its_kind: layers_like(&artwork, depth),
                    learn,
                    stream,
                };
                artwork.flames[depth].kind_mut().renew(renewal);
            }
        }
        if let Some(frame) = self.next.take() {
            state.target = frame.seen.target.clone();
            match &frame.seen.flow {
                Some(flow) => {
                    let free = artwork.flames.iter_mut().filter(|flame| learn.may_rearrange(flame));
                    free.for_each(|flame| flame.kind_mut().carry(flow));
                    self.follow_background(state, &mut artwork, learn);
                }
                None => self.cut(state, &mut artwork, stream, context)?,
            }
            self.current = Some(frame);
        }
        self.load(state, artwork, context)?;
        Ok(self.send(state, context))
    }

    fn send(&mut self, state: &mut State, Context { learn, executor, .. }: Context) -> u64 {
        let Some(Frame { seen, goal: ready }) = &self.current else { return 0 };
        let opening = self.opening.take();
        let activity = if opening.is_some() { &Activity::everywhere() } else { &seen.activity };
        let has_work = self.stepper.change_rules(|layer, rules| match layer {
            Some(layer) => state.artwork.flames[layer].kind().calm(rules, activity),
            None => Activity::slow_down(rules, activity.overall()),
        });
        let setting = setting(&state.artwork, &seen.target, opening, learn);
        let affordable = executor.speed().map(|speed| speed * CYCLE_SECONDS / self.stepper.cost(setting) as f64);
        let steps = self.steps_of_cycle(opening, affordable, learn);
        self.opening = opening.map(|stage| stage + 1).filter(|&stage| stage < OPENING.len());
        self.steps_since += if opening.is_none() { steps } else { 0 };
        self.under_way = Some(Cycle { opening, flames: state.artwork.flames.clone() });
        if !has_work && opening.is_none() {
            self.skip_steps(state, steps);
            return 0;
        }
        let ready = ready.clone().filter(|goal| goal.size.max_element() == setting.resolution);
        let goal = ready.unwrap_or_else(|| goal(&state.artwork, &seen.target, setting.resolution));
        let [first, last] = opening.map_or([t("R0", 1.0), t("R1", 0.3)], |stage| OPENING[stage].rates);
        let at_step = |step: u32| {
            let rate = first + (last - first) * step as f32 / (steps - 1).max(1) as f32;
            StepSettings { rate: rate * setting.rate, ..setting }
        };
        self.stepper.send(&(0..steps).map(at_step).collect::<Vec<_>>(), goal, true, learn)
    }
}
