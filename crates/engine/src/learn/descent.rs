//! Gradient descent: takes the steps of a recipe's schedule, and stops for restarts and callbacks.

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::banner::Aspect;
use super::losses::suited;
use super::preimage::preimage;
use super::recipe::{Caps, StepSettings};
use super::restarts::Restarts;
use super::search::FigureSearch;
use super::session::Run;
use super::settings::Limit;
use super::stepper::Stepper;
use super::{Callback, Context, LearnSettings, Recipe, State, Stop, Target};
use crate::error::Result;
use crate::model::{Artwork, Flame};
use crate::plan::Goal;

/// Jobs under way at once: enough that a back end never waits for a frame.
const MOST_PENDING: usize = 3;
/// A job is about this long, so that edits and pauses act soon; or twice that, if frames are slow.
const JOB_SECONDS: f32 = 0.03;
const MOST_STEPS_IN_A_JOB: u32 = 64;

pub(super) struct Descent {
    goal: Option<Arc<Goal>>,
    /// What the layers should look like, if they are learned through a graph; and whether that is to be found again.
    preimage: Option<Target>,
    is_preimage_stale: bool,
    stepper: Stepper,
    /// The starts that are tried, and then the schedule.
    restarts: Restarts,
    callbacks: Vec<Box<dyn Callback>>,
}

impl Run for Descent {
    fn suits(&self, learn: &LearnSettings) -> bool {
        matches!(learn.recipe, Recipe::Fast | Recipe::Paper)
    }

    fn retarget(&mut self, state: &State, is_new: bool, learn: &LearnSettings) {
        self.callbacks
            .iter_mut()
            .for_each(|callback| callback.on_target(&state.artwork, &state.target, is_new, learn));
        (self.goal, self.is_preimage_stale) = (None, true);
        if is_new { self.restarts.rewind(state.progress.fraction) } else { self.restarts.settle() }
    }

    fn change_backend(&mut self) {
        self.stepper.unload();
        self.goal = None;
        self.callbacks.iter_mut().for_each(|callback| callback.on_backend_change());
    }

    fn is_loaded(&self) -> bool {
        self.stepper.pending().is_some()
    }

    fn edit(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        self.callbacks.iter_mut().for_each(|callback| callback.on_edit(&state.artwork, &artwork));
        self.is_preimage_stale |= artwork.graph != state.artwork.graph;
        self.load(state, artwork, context).map(|()| self.restarts.settle())
    }

    fn load(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        let learn = context.learn;
        // Under looser caps, a start saturates before its generators have found their places.
        let caps =
            if self.restarts.is_trying() { Caps::usual(learn.filigree) } else { Caps::of(&artwork, learn) };
        let background = self.stepper.background;
        self.stepper.load(state, artwork, context, caps)?;
        if self.stepper.background != background && state.target.is_transparent() {
            self.goal = None;
        }
        Ok(())
    }

    fn advance(
        &mut self,
        state: &mut State,
        context: Context,
        frame: Duration,
        allowance: u64,
    ) -> Result<u64> {
        let learn = context.learn;
        self.restarts.observe(&self.stepper.receive(state, learn)?);
        if learn.rests_at(self.stepper.steps_sent) {
            return Ok(0);
        }
        state.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        state.progress.fraction = self.limit(learn).share_done(state.progress.steps, state.progress.seconds);
        let mut sent = 0;
        while let Some(pending) = self.stepper.pending() {
            let now = self.limit(learn).share_done(self.stepper.steps_sent, state.progress.seconds);
            if now >= self.next_stop() || u64::from(self.stepper.steps_sent) >= self.next_step() {
                // A stop decides from all steps up to here, so that the result does not depend on timing.
                if pending > 0 || self.stop(state, now, context)?.is_pending() {
                    break;
                }
            } else if pending < MOST_PENDING && sent < allowance && !learn.rests_at(self.stepper.steps_sent) {
                sent += self.send(state, learn, frame, allowance - sent);
            } else {
                break;
            }
        }
        state.progress.stage = self.restarts.stage(state.progress.fraction);
        Ok(sent)
    }
}

impl Descent {
    /// Places the flames that are only random, and starts the search for figures.
    pub fn new(State { artwork, target, .. }: &mut State, context: Context) -> Result<Self> {
        let preimage = preimage(artwork, target, context)?;
        let target = preimage.as_ref().unwrap_or(target);
        // They must see the flames before those are placed.
        let mut callbacks = Flame::callbacks_of_kinds(artwork, target, context);
        let restarts = Restarts::new(artwork, target, context)?;
        if let Some(search) = FigureSearch::start(artwork, target, context.learn) {
            callbacks.insert(0, Box::new(search));
        }
        Ok(Self {
            goal: None,
            preimage,
            is_preimage_stale: false,
            stepper: Stepper::new(),
            restarts,
            callbacks,
        })
    }

    /// The progress at which all steps must have reported, for something to be decided. It is 1 at most.
    fn next_stop(&self) -> f32 {
        self.callbacks.iter().map(|callback| callback.next_stop()).fold(self.restarts.next_stop(), f32::min)
    }

    /// The same in steps.
    fn next_step(&self) -> u64 {
        self.callbacks.iter().filter_map(|callback| callback.next_step()).min().map_or(u64::MAX, u64::from)
    }

    fn limit(&self, learn: &LearnSettings) -> Limit {
        learn.limit(self.callbacks.iter().filter_map(|callback| callback.step_limit()).max())
    }

    /// Lets all that is due have its say, and ends the run if its time is up.
    fn stop(&mut self, state: &mut State, now: f32, context: Context) -> Result<Poll<()>> {
        let (mut stop, steps) = (Stop::new(state, now), state.progress.steps);
        stop.last_step = self.stepper.take_last_step();
        if self.is_preimage_stale && (stop.last_step.is_some() || self.restarts.is_trying()) {
            (self.preimage, self.is_preimage_stale) =
                (preimage(&state.artwork, &state.target, context)?, false);
        }
        if let Some((step, preimage)) = stop.last_step.as_mut().zip(self.preimage.as_ref()) {
            let goal = preimage.goal_of_size(step.goal.size, self.stepper.background);
            step.goal = Arc::new(suited(goal, preimage, &state.artwork, context.learn));
        }
        let mut outcome = Poll::Ready(());
        let is_due = |callback: &dyn Callback| {
            now >= callback.next_stop() || callback.next_step().is_some_and(|due| steps >= due)
        };
        for callback in self.callbacks.iter_mut().filter(|callback| is_due(callback.as_ref())) {
            if outcome.is_ready() {
                outcome = callback.at_stop(&mut stop, context)?;
            }
        }
        if stop.rewinds {
            self.restarts.rewind(now);
            self.restarts.polish = stop.polishes.then_some(state.target.pixels.size.max_element());
        }
        if outcome.is_ready() && now >= self.restarts.next_stop() {
            let target = self.preimage.as_ref().unwrap_or(&state.target);
            stop.resets_optimizer |= self.restarts.decide(&mut stop.artwork, target, now, context)?;
        }
        if stop.resets_optimizer {
            self.stepper.reset_optimizer();
        }
        if outcome.is_ready() || stop.artwork != state.artwork {
            self.load(state, stop.artwork, context)?;
        }
        if outcome.is_ready() && now >= 1.0 {
            state.progress.finished = true;
            self.stepper.unload();
        }
        Ok(outcome)
    }

    fn send(&mut self, state: &State, learn: &LearnSettings, frame: Duration, allowance: u64) -> u64 {
        let (next_stop, next_step, limit) = (self.next_stop(), self.next_step(), self.limit(learn));
        let wants_picture = self.callbacks.iter().any(|callback| callback.wants_picture());
        let progress_at = |step: u32| limit.share_done(step, state.progress.seconds);
        let setting_at = |step: u32| {
            let usual = self.restarts.setting(&state.artwork, learn, progress_at(step));
            let resolution =
                learn.resolution.unwrap_or(Aspect(state.target.size).resolution(usual.resolution));
            StepSettings { resolution, ..usual }
        };
        let resolution = setting_at(self.stepper.steps_sent).resolution;
        let goal = self.goal.take().filter(|goal| goal.size.max_element() == resolution);
        let goal = self.goal.insert(goal.unwrap_or_else(|| {
            let goal = state.target.goal(resolution, self.stepper.background);
            Arc::new(suited(goal, &state.target, &state.artwork, learn))
        }));
        let job_seconds = frame.as_secs_f32().clamp(JOB_SECONDS, 2.0 * JOB_SECONDS);
        let most = self
            .stepper
            .latest_seconds_per_step()
            .map_or(1, |seconds| ((job_seconds / seconds) as u32).clamp(1, MOST_STEPS_IN_A_JOB));
        let (mut settings, mut samples, mut step) = (Vec::new(), 0, self.stepper.steps_sent);
        while (settings.len() as u32) < most
            && samples < allowance
            && !learn.rests_at(step)
            && progress_at(step) < next_stop
            && u64::from(step) < next_step
            && setting_at(step).resolution == resolution
        {
            settings.push(setting_at(step));
            samples += self.stepper.cost(setting_at(step));
            step = step.wrapping_add(1);
        }
        self.stepper.send(&settings, goal.clone(), wants_picture, state, learn)
    }
}
