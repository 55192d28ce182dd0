//! Gradient descent: turns a recipe into jobs for a back end, and its reports into flames.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use bevy_color::Srgba;
use bevy_math::prelude::*;
use web_time::Instant;

use super::banner::Aspect;
use super::learnable::ask_leader;
use super::recipe::{self, Caps, StepSettings};
use super::restarts::Restarts;
use super::search::FigureSearch;
use super::session::Run;
use super::settings::Limit;
use super::{Callback, Context, LearnProgress, LearnSettings, Recipe, Snapshot, State, Stop, palette};
use crate::error::{Result, ensure};
use crate::jobs::{LearnJob, Learned, Plan, Step, Worker};
use crate::model::{Artwork, Flame, Groups, Tone};
use crate::numbers::Role;
use crate::plan::{Chains, Goal, ParameterRule, random};

/// Jobs under way at once: enough that a back end never waits for a frame.
const MOST_PENDING: usize = 3;
/// A job is about this long, so that edits and pauses act soon; or twice that, if frames are slow.
const JOB_SECONDS: f32 = 0.03;
const MOST_STEPS_IN_A_JOB: u32 = 64;
/// Step times that are kept for their median.
const TIMINGS: usize = 1024;

/// A job that has not reported yet.
struct PendingJob {
    sent: Instant,
    goal: Arc<Goal>,
    /// The numbers that the user changed after it was sent. Its report must not undo those.
    edited: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Timing {
    seconds_per_step: f32,
    steps: u32,
}

/// The artwork as the back end has it, or will have once the edits reach it.
struct Loaded {
    plan: Arc<Plan>,
    numbers: Vec<f32>,
    edits: Vec<(u32, f32)>,
    rules: Arc<[ParameterRule]>,
    worker: Box<dyn Worker<LearnJob, Learned>>,
    pending: VecDeque<PendingJob>,
    /// Steps since Adam's state was last forgotten.
    age: u32,
    /// What its slowest layer needed to settle, when it was last loaded or edited.
    mixing_steps: u32,
    /// Of the latest report, if a callback wanted it.
    last_step: Option<Snapshot>,
}

pub(super) struct Descent {
    goal: Option<Arc<Goal>>,
    /// The background as it was last loaded, over which the goal is laid. The one that is being learned would depend on
    /// which reports had come.
    background: Srgba,
    loaded: Option<Loaded>,
    /// The starts that are tried, and then the schedule.
    restarts: Restarts,
    callbacks: Vec<Box<dyn Callback>>,
    steps_sent: u32,
    last_report: Instant,
    /// Of the latest jobs.
    timings: VecDeque<Timing>,
}

impl Run for Descent {
    fn suits(&self, learn: &LearnSettings) -> bool {
        learn.recipe != Recipe::Exact
    }

    fn retarget(&mut self, state: &State, is_new: bool, learn: &LearnSettings) {
        self.callbacks
            .iter_mut()
            .for_each(|callback| callback.on_target(&state.artwork, &state.target, is_new, learn));
        self.goal = None;
        if is_new { self.restarts.rewind(state.progress.fraction) } else { self.restarts.settle() }
    }

    fn change_backend(&mut self) {
        (self.loaded, self.goal) = (None, None);
        self.timings.clear();
        self.callbacks.iter_mut().for_each(|callback| callback.on_backend_change());
    }

    fn is_loaded(&self) -> bool {
        self.loaded.is_some()
    }

    fn edit(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        self.callbacks.iter_mut().for_each(|callback| callback.on_edit(&state.artwork, &artwork));
        self.load(state, artwork, context).map(|()| self.restarts.settle())
    }

    fn load(&mut self, state: &mut State, mut artwork: Artwork, context: Context) -> Result<()> {
        let Context { learn, variations, executor } = context;
        learn.validate()?;
        artwork.flames.iter().try_for_each(|flame| flame.kind().check_recipe(learn.recipe))?;
        let learns_background = ask_leader(&artwork, |kind| kind.learns_background());
        let frozen = learn.frozen | if learns_background { Groups::NONE } else { Groups::BACKGROUND };
        let groups = |flame: Option<&Flame>| learn.recipe.groups(flame) - frozen;
        let plan =
            Plan::new(&artwork, variations, Some(&groups), self.loaded.as_ref().map(|loaded| &loaded.plan))?;
        let (mut numbers, mut roles) = (plan.numbers(&artwork), plan.roles(&artwork));
        if let Some(colors) = &state.colors {
            palette::snap_and_freeze(colors, &mut numbers, &mut roles);
            plan.write(&numbers, &mut artwork);
        }
        // Under looser caps, a start saturates before its generators have found their places.
        let caps =
            if self.restarts.is_trying() { Caps::usual(learn.filigree) } else { Caps::of(&artwork, learn) };
        let rule = |(index, role): (usize, Option<Role>)| {
            let Some(role) = role else { return ParameterRule::default() };
            let mut rule = match plan.layers.iter().position(|layer| layer.block.contains(&index)) {
                Some(layer) => artwork.flames[layer].kind().rule(role, learn, caps),
                None => learn.recipe.rule(role, learn, caps),
            };
            if let Role::FinalAffine(_) = role {
                rule.learning_rate /= Aspect(state.target.size).thinness();
            }
            rule
        };
        let mut rules: Vec<ParameterRule> = roles.into_iter().enumerate().map(rule).collect();
        for (layer, flame) in plan.layers.iter().zip(&artwork.flames) {
            flame.kind().adjust_rules(&mut rules[layer.block.clone()], &state.target, learn);
        }
        let rules: Arc<[ParameterRule]> = rules.into();
        let mixing_steps = plan.mixing_steps(&numbers, recipe::MIXING_TOLERANCE);
        match self.loaded.as_mut().filter(|loaded| Arc::ptr_eq(&loaded.plan, &plan)) {
            Some(loaded) => {
                let before = plan.numbers(&state.artwork);
                // Steps under way still move a number that has just been locked, so it is put back.
                let is_locked =
                    |at: usize| rules[at].learning_rate == 0.0 && loaded.rules[at].learning_rate != 0.0;
                let is_changed = |at: usize| numbers[at] != before[at] || is_locked(at);
                loaded.edits.retain(|&(earlier, _)| !is_changed(earlier as usize));
                for at in (0..numbers.len()).filter(|&at| is_changed(at)) {
                    loaded.numbers[at] = numbers[at];
                    loaded.edits.push((at as u32, numbers[at]));
                    loaded.pending.iter_mut().for_each(|job| job.edited.push(at as u32));
                }
                (loaded.rules, loaded.mixing_steps) = (rules, mixing_steps);
            }
            None => {
                let edits = (0..).zip(numbers.iter().copied()).collect();
                self.loaded = Some(Loaded {
                    plan,
                    numbers,
                    edits,
                    rules,
                    worker: executor.learner(),
                    pending: VecDeque::new(),
                    age: 0,
                    mixing_steps,
                    last_step: None,
                });
                self.steps_sent = state.progress.steps;
            }
        }
        if state.target.is_transparent() && artwork.composition.background != self.background {
            self.goal = None;
        }
        self.background = artwork.composition.background;
        state.artwork = artwork;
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
        self.receive(state, learn)
            .inspect_err(|error| (self.loaded, state.failure) = (None, Some(error.clone())))?;
        if learn.rests_at(self.steps_sent) {
            return Ok(0);
        }
        state.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        state.progress.fraction = self.limit(learn).share_done(state.progress.steps, state.progress.seconds);
        let mut sent = 0;
        while let Some(pending) = self.loaded.as_ref().map(|loaded| loaded.pending.len()) {
            let now = self.limit(learn).share_done(self.steps_sent, state.progress.seconds);
            if now >= self.next_stop() || u64::from(self.steps_sent) >= self.next_step() {
                // A stop decides from all steps up to here, so that the result does not depend on timing.
                if pending > 0 || self.stop(state, now, context)?.is_pending() {
                    break;
                }
            } else if pending < MOST_PENDING && sent < allowance && !learn.rests_at(self.steps_sent) {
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
        // They must see the flames before those are placed.
        let mut callbacks = Flame::callbacks_of_kinds(artwork, target, context);
        let restarts = Restarts::new(artwork, target, context)?;
        if let Some(search) = FigureSearch::start(artwork, target, context.learn) {
            callbacks.insert(0, Box::new(search));
        }
        Ok(Self {
            goal: None,
            background: artwork.composition.background,
            loaded: None,
            restarts,
            callbacks,
            steps_sent: 0,
            last_report: Instant::now(),
            timings: VecDeque::new(),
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
        let LearnProgress { steps, seconds, loss, .. } = state.progress;
        let mut stop = Stop {
            artwork: state.artwork.clone(),
            now,
            steps,
            seconds,
            loss,
            last_step: self.loaded.as_mut().and_then(|loaded| loaded.last_step.take()),
            resets_optimizer: false,
            rewinds: false,
            polishes: false,
        };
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
            stop.resets_optimizer |= self.restarts.decide(&mut stop.artwork, &state.target, now, context)?;
        }
        self.loaded.iter_mut().filter(|_| stop.resets_optimizer).for_each(|loaded| loaded.age = 0);
        if outcome.is_ready() || stop.artwork != state.artwork {
            self.load(state, stop.artwork, context)?;
        }
        if outcome.is_ready() && now >= 1.0 {
            (state.progress.finished, self.loaded) = (true, None);
        }
        Ok(outcome)
    }

    fn send(&mut self, state: &State, learn: &LearnSettings, frame: Duration, allowance: u64) -> u64 {
        let (next_stop, next_step, limit) = (self.next_stop(), self.next_step(), self.limit(learn));
        let wants_picture = self.callbacks.iter().any(|callback| callback.wants_picture());
        let Some(loaded) = &mut self.loaded else { return 0 };
        let progress_at = |step: u32| limit.share_done(step, state.progress.seconds);
        let setting_at = |step: u32| {
            let usual = self.restarts.setting(&state.artwork, learn, progress_at(step));
            let resolution =
                learn.resolution.unwrap_or(Aspect(state.target.size).resolution(usual.resolution));
            StepSettings { resolution, ..usual }
        };
        let resolution = setting_at(self.steps_sent).resolution;
        let goal = self.goal.take().filter(|goal| goal.size.max_element() == resolution);
        let goal = self.goal.insert(goal.unwrap_or_else(|| {
            let goal = state.target.goal(resolution, self.background);
            Arc::new(match learn.recipe {
                Recipe::Paper => goal,
                _ => ask_leader(&state.artwork, |kind| kind.goal(goal, &state.target)),
            })
        }));
        let job_seconds = frame.as_secs_f32().clamp(JOB_SECONDS, 2.0 * JOB_SECONDS);
        let most = self.timings.back().map_or(1, |timing| {
            ((job_seconds / timing.seconds_per_step) as u32).clamp(1, MOST_STEPS_IN_A_JOB)
        });
        let (mut steps, mut samples) = (Vec::new(), 0);
        while (steps.len() as u32) < most
            && samples < allowance
            && !learn.rests_at(self.steps_sent)
            && progress_at(self.steps_sent) < next_stop
            && u64::from(self.steps_sent) < next_step
            && setting_at(self.steps_sent).resolution == resolution
        {
            let setting = setting_at(self.steps_sent);
            let chains = Chains::for_learning(
                random::derive(learn.seed, self.steps_sent.into()),
                setting.samples.into(),
                loaded.plan.sampled().map(|layer| layer.generators).min().unwrap_or(0),
            )
            .for_slow_learning(loaded.mixing_steps);
            loaded.age = loaded.age.saturating_add(1);
            steps.push(Step { chains, optimizer: learn.recipe.optimizer_step(setting.rate, loaded.age) });
            samples += chains.samples() * loaded.plan.layers.len().max(1) as u64;
            self.steps_sent = self.steps_sent.wrapping_add(1);
        }
        loaded.pending.push_back(PendingJob { sent: Instant::now(), goal: goal.clone(), edited: Vec::new() });
        loaded.worker.submit(LearnJob {
            plan: loaded.plan.clone(),
            edits: std::mem::take(&mut loaded.edits),
            rules: loaded.rules.clone(),
            goal: goal.clone(),
            damping: recipe::DAMPING,
            opacities: loaded.plan.largest_opacities(&loaded.numbers),
            steps,
            wants_picture,
        });
        samples
    }

    fn receive(&mut self, state: &mut State, learn: &LearnSettings) -> Result<()> {
        const LOSS_SMOOTHING: f32 = 0.2;
        let Some(loaded) = &mut self.loaded else { return Ok(()) };
        let (mut steps, mut since) = (0, None);
        while let Some(report) = loaded.worker.poll() {
            let (mut report, Some(job)) = (report?, loaded.pending.pop_front()) else { break };
            job.edited
                .iter()
                .for_each(|&index| report.parameters[index as usize] = loaded.numbers[index as usize]);
            let losses: Vec<f32> = report.losses.iter().copied().filter(|loss| loss.is_finite()).collect();
            ensure(!losses.is_empty() || state.progress.loss.is_some(), || {
                "the picture overflows: an opacity or a number of a tone is too large or too small".into()
            })?;
            for &loss in &losses {
                state.progress.loss =
                    Some(state.progress.loss.map_or(loss, |smooth| smooth.lerp(loss, LOSS_SMOOTHING)));
            }
            steps += report.losses.len() as u32;
            since = since.or(Some(job.sent.max(self.last_report)));
            loaded.plan.write(&report.parameters, &mut state.artwork);
            for flame in state.artwork.flames.iter_mut().filter(|_| !learn.frozen.contains(Groups::TONE)) {
                if let Tone::Density(tone) = &mut flame.tone
                    && flame.figure.is_none()
                    && !flame.locks.contains("exposure")
                {
                    tone.scale = job.goal.size.max_element();
                }
            }
            self.restarts.observe(&losses);
            loaded.numbers = report.parameters;
            loaded.last_step =
                (!report.picture.is_empty()).then_some(Snapshot { picture: report.picture, goal: job.goal });
        }
        if let Some(since) = since {
            self.last_report = Instant::now();
            state.progress.steps = state.progress.steps.wrapping_add(steps);
            state.progress.seconds_per_step =
                self.time((self.last_report - since).as_secs_f32() / steps as f32, steps);
        }
        Ok(())
    }

    /// Notes the time of each of so many steps. Returns the median of the latest.
    fn time(&mut self, seconds: f32, steps: u32) -> f32 {
        if self.timings.len() == TIMINGS {
            self.timings.pop_front();
        }
        self.timings.push_back(Timing { seconds_per_step: seconds, steps });
        // The first job pays for start-up.
        let mut sorted: Vec<Timing> =
            self.timings.iter().copied().skip(usize::from(self.timings.len() > 1)).collect();
        sorted.sort_unstable_by(|a, b| a.seconds_per_step.total_cmp(&b.seconds_per_step));
        let mut left = i64::from(sorted.iter().map(|timing| timing.steps).sum::<u32>() / 2);
        let median = sorted.iter().find(|timing| {
            left -= i64::from(timing.steps);
            left < 0
        });
        median.map_or(seconds, |timing| timing.seconds_per_step)
    }
}
