//! One run of learning: turns a recipe into jobs for a back end, and its reports into flames.

use web_time::Instant;

use super::motif::{self, LookTuner, has_motif};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::banner::Aspect;
use super::crossing_guard::CrossingGuard;
use super::exact::ExactRun;
use super::figure_search::FigureSearch;
use super::recipe::{Caps, StepSettings};
use super::restarts::Restarts;
use super::target::{self, Target};
use super::{LearnProgress, LearnSettings, Recipe, recipe, start};
use crate::error::{FlameError, Result, ensure};
use crate::jobs::{Executor, LearnJob, Learned, Plan, Step, Worker};
use crate::model::{Artwork, Figure, Flame, Groups, Tone, with_long_side};
use crate::plan::layout::Role;
use crate::plan::random;
use crate::plan::{Chains, Goal, ParameterRule};
use crate::variation::Variations;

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
    resolution: u32,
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
}

pub struct Session {
    /// The flames of the moment.
    pub artwork: Artwork,
    pub progress: LearnProgress,
    target: Target,
    goal: Option<Arc<Goal>>,
    loaded: Option<Loaded>,
    /// What the back end could not do. It is not asked again until something changes.
    pub failure: Option<FlameError>,
    figure_search: Option<FigureSearch>,
    exact: Option<ExactRun>,
    restarts: Restarts,
    crossing_guard: CrossingGuard,
    look_tuner: Option<LookTuner>,
    steps_sent: u32,
    last_report: Instant,
    /// Of the latest jobs.
    timings: VecDeque<Timing>,
}

/// What a session needs from the world around it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub learn: &'a LearnSettings,
    pub variations: &'a Variations,
    pub executor: &'a dyn Executor,
}

fn holds_background(artwork: &Artwork, learn: &LearnSettings) -> bool {
    learn.frozen.contains(Groups::BACKGROUND) || artwork.composition.locks.contains("background")
}

impl Session {
    /// Fits the composition to the target, and places the flames that are only random.
    pub fn new(mut artwork: Artwork, target: Target, context: Context) -> Result<Self> {
        const DEFAULT_LAYERS: u64 = 4;
        const DEFAULT_GENERATORS: usize = 64;
        let learn = context.learn;
        if let Some(leader) = learn.checkpoint.as_ref().and_then(|checkpoint| checkpoint.leader.as_deref()) {
            artwork.clone_from(leader);
        }
        artwork.validate()?;
        context.variations.check(&artwork)?;
        if artwork.flames.is_empty() && learn.recipe != Recipe::Exact {
            artwork.flames.extend(
                (0..DEFAULT_LAYERS)
                    .map(|layer| Flame::random(DEFAULT_GENERATORS, random::derive(learn.seed, layer))),
            );
        }
        let is_held = holds_background(&artwork, learn);
        let is_on_motif = has_motif(&artwork);
        let composition = &mut artwork.composition;
        composition.size = with_long_side(target.size, composition.size.max_element());
        if !is_held && target.texture.is_none() {
            if target.is_transparent() {
                composition.background = Srgba::NONE;
            } else if artwork.flames.iter().all(|flame| flame.is_unplaced || flame.unknown.is_some()) {
                let goal = target.goal(start::RESOLUTION, Srgba::NONE);
                composition.background =
                    if is_on_motif { motif::background(&goal) } else { start::background(&goal) };
            } else {
                composition.background.alpha = 1.0;
            }
        }
        if learn.recipe == Recipe::Paper {
            artwork
                .flames
                .iter_mut()
                .filter(|flame| flame.is_unplaced && flame.palette.is_none())
                .for_each(|flame| flame.tone = Tone::Peak);
        }
        let look_tuner = LookTuner::new(&artwork, &target)
            .filter(|_| learn.recipe == Recipe::Fast && !learn.frozen.contains(Groups::TONE));
        let restarts = Restarts::new(&mut artwork, &target, context)?;
        Ok(Self {
            figure_search: FigureSearch::start(&artwork, &target, is_held, learn.seed),
            exact: None,
            crossing_guard: CrossingGuard::default(),
            look_tuner,
            artwork,
            progress: LearnProgress::at(learn.checkpoint.as_ref()),
            target,
            goal: None,
            loaded: None,
            failure: None,
            restarts,
            steps_sent: 0,
            last_report: Instant::now(),
            timings: VecDeque::new(),
        })
    }

    /// Goes on with another target. One that `is_new`, and no next frame, gets the whole schedule.
    pub fn retarget(&mut self, target: Target, is_new: bool, learn: &LearnSettings) {
        if self.figure_search.is_some() && is_new {
            self.figure_search = FigureSearch::start(
                &self.artwork,
                &target,
                holds_background(&self.artwork, learn),
                learn.seed,
            );
        }
        if is_new {
            (self.exact, self.failure) = (None, None);
        }
        (self.target, self.goal, self.look_tuner) = (target, None, None);
        if is_new { self.restarts.rewind(self.progress.fraction) } else { self.restarts.settle() }
    }

    /// Drops the steps under way. The next [`load`](Self::load) gives the flames to a new worker.
    pub fn change_backend(&mut self) {
        (self.loaded, self.failure, self.goal) = (None, None, None);
        self.timings.clear();
        self.look_tuner.iter_mut().for_each(LookTuner::change_backend);
    }

    pub fn is_loaded(&self) -> bool {
        self.loaded.is_some()
    }

    /// Takes over flames that the user has changed.
    pub fn edit(&mut self, artwork: Artwork, context: Context) -> Result<()> {
        // An edit of a motif's look wins over what would be chosen for it.
        let looks = |artwork: &Artwork| {
            artwork.flames.iter().map(|flame| (flame.motif.clone(), flame.tone.clone())).collect::<Vec<_>>()
        };
        self.look_tuner.take_if(|_| looks(&artwork) != looks(&self.artwork));
        self.load(artwork, context)?;
        self.restarts.settle();
        if self.artwork.flames.iter().any(|flame| flame.figure.is_some()) {
            self.crossing_guard = CrossingGuard::default();
        }
        Ok(())
    }

    /// Makes `artwork` the flames of the moment, and follows any change in what is learned.
    pub fn load(&mut self, artwork: Artwork, Context { learn, variations, executor }: Context) -> Result<()> {
        learn.validate()?;
        // Behind lines that cover a silhouette only in part, a background would take on its colour.
        let has_only_figures =
            artwork.flames.iter().all(|flame| flame.figure.is_some()) && !artwork.flames.is_empty();
        ensure(!has_motif(&artwork) || learn.recipe != Recipe::Paper, || {
            "the paper's recipe cannot learn a motif; use the fast one".into()
        })?;
        // Under a motif it would turn to the picture's mean colour, against which nothing glows.
        let frozen = learn.frozen
            | if has_only_figures || has_motif(&artwork) { Groups::BACKGROUND } else { Groups::NONE };
        let groups = |flame: Option<&Flame>| learn.recipe.groups(flame) - frozen;
        let plan =
            Plan::new(&artwork, variations, Some(&groups), self.loaded.as_ref().map(|loaded| &loaded.plan))?;
        let numbers = plan.numbers(&artwork);
        let motifs = plan.layers.iter().zip(&artwork.flames).filter(|(_, flame)| !flame.copies.is_empty());
        let motif_blocks: Vec<_> = motifs.map(|(layer, _)| &layer.block).collect();
        // Under looser caps, a start saturates before its generators have found their places.
        let caps =
            if self.restarts.is_trying() { Caps::usual(learn.filigree) } else { Caps::of(&artwork, learn) };
        let rule = |(index, role)| match role {
            Some(role) if motif_blocks.iter().any(|block| block.contains(&index)) => {
                motif::recipe::rule(role, learn)
            }
            Some(role @ Role::FinalAffine(_)) => {
                let rule = learn.recipe.rule(role, learn, caps);
                ParameterRule {
                    learning_rate: rule.learning_rate / Aspect(self.target.size).thinness(),
                    ..rule
                }
            }
            Some(role) => learn.recipe.rule(role, learn, caps),
            None => ParameterRule::default(),
        };
        let rules: Arc<[ParameterRule]> = plan.roles(&artwork).into_iter().enumerate().map(rule).collect();
        let mixing_steps = plan.mixing_steps(&numbers, recipe::MIXING_TOLERANCE);
        match self.loaded.as_mut().filter(|loaded| Arc::ptr_eq(&loaded.plan, &plan)) {
            Some(loaded) => {
                let before = plan.numbers(&self.artwork);
                // Steps under way still move a number that has just been locked, so it is put back.
                let is_locked =
                    |at: usize| rules[at].learning_rate == 0.0 && loaded.rules[at].learning_rate != 0.0;
                let changed = (0..numbers.len()).filter(|&at| numbers[at] != before[at] || is_locked(at));
                for (index, new) in changed.map(|at| (at as u32, numbers[at])).collect::<Vec<_>>() {
                    loaded.numbers[index as usize] = new;
                    loaded.edits.retain(|&(earlier, _)| earlier != index);
                    loaded.edits.push((index, new));
                    loaded.pending.iter_mut().for_each(|job| job.edited.push(index));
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
                });
                self.steps_sent = self.progress.steps;
            }
        }
        if self.target.is_transparent()
            && artwork.composition.background != self.artwork.composition.background
        {
            self.goal = None;
        }
        self.restarts.follow(&artwork);
        self.artwork = artwork;
        Ok(())
    }

    /// Takes in the reports that have come, and sends jobs of about `allowance` samples. Returns
    /// the samples that it sent.
    pub fn advance(&mut self, context: Context, frame: Duration, allowance: u64) -> Result<u64> {
        let learn = context.learn;
        if let Err(error) = self.receive(learn) {
            (self.loaded, self.failure) = (None, Some(error));
        }
        self.failure.clone().map_or(Ok(()), Err)?;
        if learn.recipe == Recipe::Exact {
            return self.advance_exact(context, frame).map(|()| 0);
        }
        if self.exact.take().is_some() {
            self.progress.is_exact = None;
            self.restarts.rewind(self.progress.fraction);
        }
        if learn.rests_at(self.steps_sent) {
            return Ok(0);
        }
        self.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        self.progress.fraction = learn.progress(self.progress.steps, self.progress.seconds);
        if !self.poll_figure_search(context)? {
            return Ok(0);
        }
        let mut sent = 0;
        while let (next_stop, Some(loaded)) = (self.next_stop(), &mut self.loaded) {
            let now = learn.progress(self.steps_sent, self.progress.seconds);
            if now >= next_stop {
                // A stop decides from all steps up to here, so that the result does not depend on timing.
                if !loaded.pending.is_empty() {
                    break;
                }
                let mut artwork = self.artwork.clone();
                if let Some(control) = self.look_tuner.as_mut().filter(|control| now >= control.next_stop)
                    && !control.adjust(&mut artwork, now, self.progress.steps, context)?
                {
                    break;
                }
                let is_put_back = self.crossing_guard.check(&mut artwork, now);
                if (now >= self.restarts.next_stop() && self.restarts.decide(&mut artwork, now, context)?)
                    || is_put_back
                {
                    loaded.age = 0;
                }
                self.load(artwork, context)?;
                if now >= 1.0 {
                    self.progress.finished = true;
                    self.loaded = None;
                }
            } else if loaded.pending.len() < MOST_PENDING
                && sent < allowance
                && !learn.rests_at(self.steps_sent)
            {
                sent += self.send(learn, frame, allowance - sent);
            } else {
                break;
            }
        }
        self.progress.stage = self.restarts.stage(self.progress.fraction);
        Ok(sent)
    }

    /// [`advance`](Self::advance) for the recipe that searches, and sends the back end no jobs.
    fn advance_exact(&mut self, context: Context, frame: Duration) -> Result<()> {
        let learn = context.learn;
        self.progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        let mut run = match self.exact.take().filter(|run| run.seeks(learn.generators)) {
            Some(run) => run,
            None => {
                // Steps of another recipe may be under way.
                (self.loaded, self.figure_search, self.look_tuner) = (None, None, None);
                self.load(self.artwork.clone(), context)?;
                ExactRun::new(&self.artwork, &self.target, holds_background(&self.artwork, learn), context)?
            }
        };
        let better = run.advance(&self.artwork, &mut self.progress, context);
        let better = better.inspect_err(|error| self.failure = Some(error.clone()))?;
        (self.exact, self.steps_sent) = (Some(run), self.progress.steps);
        better.map_or(Ok(()), |artwork| self.load(artwork, context))
    }

    /// The progress at which all steps must have reported, for something to be decided.
    fn next_stop(&self) -> f32 {
        let look_tuner = self.look_tuner.as_ref().map_or(1.0, |look_tuner| look_tuner.next_stop);
        self.restarts.next_stop().min(self.crossing_guard.next_stop).min(look_tuner)
    }

    /// Returns whether the search for figures is over.
    fn poll_figure_search(&mut self, context: Context) -> Result<bool> {
        /// The share of a run's time that it may take.
        const SEARCH_SHARE: f32 = 0.8;
        let Some(figure_search) = &self.figure_search else { return Ok(true) };
        if self.progress.fraction > SEARCH_SHARE {
            figure_search.hurry();
        }
        let Some(found) = figure_search.poll().transpose()? else { return Ok(false) };
        // Only a limit in seconds has been used up by it.
        self.restarts.rewind(self.progress.fraction);
        self.restarts.polish = found.is_close.then_some(self.target.pixels.size.max_element());
        let mut artwork = self.artwork.clone();
        found.apply(&mut artwork);
        self.crossing_guard = CrossingGuard::default();
        self.figure_search = None;
        self.load(artwork, context).map(|()| true)
    }

    fn send(&mut self, learn: &LearnSettings, frame: Duration, allowance: u64) -> u64 {
        let next_stop = self.next_stop();
        let Some(loaded) = &mut self.loaded else { return 0 };
        let progress_at = |step: u32| learn.progress(step, self.progress.seconds);
        let setting_at = |step: u32| {
            let usual = self.restarts.setting(learn, progress_at(step));
            let resolution =
                learn.resolution.unwrap_or(Aspect(self.target.size).resolution(usual.resolution));
            StepSettings { resolution, ..usual }
        };
        let resolution = setting_at(self.steps_sent).resolution;
        let goal = self.goal.take().filter(|goal| goal.size.max_element() == resolution);
        let goal = self.goal.insert(goal.unwrap_or_else(|| {
            Arc::new({
                let goal = self.target.goal(resolution, self.artwork.composition.background);
                // A Julia set is not blurred as the others are.
                let is_sharp = |flame: &Flame| matches!(flame.figure, Some(Figure::Julia(_)));
                if learn.recipe == Recipe::Paper || self.artwork.flames.iter().all(is_sharp) {
                    goal
                } else if has_motif(&self.artwork) {
                    target::blurred(motif::recipe::emphasized(goal, &self.target))
                } else {
                    target::blurred(goal)
                }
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
        loaded.pending.push_back(PendingJob { sent: Instant::now(), resolution, edited: Vec::new() });
        loaded.worker.submit(LearnJob {
            plan: loaded.plan.clone(),
            edits: std::mem::take(&mut loaded.edits),
            rules: loaded.rules.clone(),
            goal: goal.clone(),
            damping: recipe::DAMPING,
            opacities: loaded.plan.largest_opacities(&loaded.numbers),
            steps,
            wants_picture: false,
        });
        samples
    }

    fn receive(&mut self, learn: &LearnSettings) -> Result<()> {
        const LOSS_SMOOTHING: f32 = 0.2;
        let Some(loaded) = &mut self.loaded else { return Ok(()) };
        let (mut steps, mut since) = (0, None);
        while let Some(report) = loaded.worker.poll() {
            let (mut report, Some(job)) = (report?, loaded.pending.pop_front()) else { break };
            job.edited
                .iter()
                .for_each(|&index| report.parameters[index as usize] = loaded.numbers[index as usize]);
            let losses: Vec<f32> = report.losses.iter().copied().filter(|loss| loss.is_finite()).collect();
            ensure(!losses.is_empty() || self.progress.loss.is_some(), || {
                "the picture overflows: an opacity or a number of a tone is too large or too small".into()
            })?;
            for &loss in &losses {
                self.progress.loss =
                    Some(self.progress.loss.map_or(loss, |smooth| smooth.lerp(loss, LOSS_SMOOTHING)));
            }
            steps += report.losses.len() as u32;
            since = since.or(Some(job.sent.max(self.last_report)));
            loaded.plan.write(&report.parameters, &mut self.artwork);
            for flame in self.artwork.flames.iter_mut().filter(|_| !learn.frozen.contains(Groups::TONE)) {
                if let Tone::Density(tone) = &mut flame.tone
                    && flame.figure.is_none()
                    && !flame.locks.contains("exposure")
                {
                    tone.scale = job.resolution;
                }
            }
            self.restarts.observe(&losses);
            loaded.numbers = report.parameters;
        }
        if let Some(since) = since {
            self.last_report = Instant::now();
            self.progress.steps = self.progress.steps.wrapping_add(steps);
            self.time((self.last_report - since).as_secs_f32() / steps as f32, steps);
        }
        Ok(())
    }

    fn time(&mut self, seconds: f32, steps: u32) {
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
        self.progress.seconds_per_step = median.map_or(seconds, |timing| timing.seconds_per_step);
    }
}
