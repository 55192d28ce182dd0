//! Keeps a back end's copy of the artwork up to date, sends it steps of gradient descent, and reads its reports.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_color::Srgba;
use bevy_math::prelude::*;
use web_time::Instant;

use super::banner::Aspect;
use super::learnable::ask_leader;
use super::losses::Losses;
use super::recipe::{self, Caps, StepSettings};
use super::{Context, LearnSettings, Snapshot, State, palette};
use crate::error::{Result, ensure};
use crate::graph::Sources;
use crate::jobs::{LearnJob, Learned, Plan, Step, Worker};
use crate::model::{Artwork, Flame, Groups, Tone};
use crate::numbers::Role;
use crate::plan::layout::BACKGROUND_LEN;
use crate::plan::{Chains, Damping, Goal, ParameterRule, random};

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
    sources: Sources,
    worker: Box<dyn Worker<LearnJob, Learned>>,
    pending: VecDeque<PendingJob>,
    /// Steps since Adam's state was last forgotten.
    age: u32,
    /// What its slowest layer needed to settle, when it was last loaded or edited.
    mixing_steps: u32,
    /// Of the latest report, if its job wanted it.
    last_step: Option<Snapshot>,
}

impl Loaded {
    fn chains(&self, setting: StepSettings, seed: u64) -> Chains {
        let generators = self.plan.sampled().map(|layer| layer.generators).min().unwrap_or(0);
        Chains::for_learning(seed, setting.samples.into(), generators).for_slow_learning(self.mixing_steps)
    }
}

pub(super) struct Stepper {
    loaded: Option<Loaded>,
    losses: Losses,
    /// The background as it was last loaded, over which goals are laid. The one that is being learned would depend on
    /// which reports had come.
    pub background: Srgba,
    pub steps_sent: u32,
    pub damping: Damping,
    last_report: Instant,
    /// Of the latest jobs.
    timings: VecDeque<Timing>,
}

impl Stepper {
    pub fn new() -> Self {
        Self {
            loaded: None,
            losses: Losses::default(),
            background: Srgba::NONE,
            steps_sent: 0,
            damping: recipe::DAMPING,
            last_report: Instant::now(),
            timings: VecDeque::new(),
        }
    }

    /// Drops the worker, and any job that is under way.
    pub fn unload(&mut self) {
        self.loaded = None;
        self.timings.clear();
    }

    /// The jobs that have not reported, if the flames are loaded.
    pub fn pending(&self) -> Option<usize> {
        self.loaded.as_ref().map(|loaded| loaded.pending.len())
    }

    /// What the latest report shows, if its job wanted a picture.
    pub fn take_last_step(&mut self) -> Option<Snapshot> {
        self.loaded.as_mut()?.last_step.take()
    }

    /// Has the next step forget Adam's state.
    pub fn reset_optimizer(&mut self) {
        self.loaded.iter_mut().for_each(|loaded| loaded.age = 0);
    }

    /// The time of a step in the latest job.
    pub fn latest_seconds_per_step(&self) -> Option<f32> {
        self.timings.back().map(|timing| timing.seconds_per_step)
    }

    /// Makes `artwork` the flames of the moment.
    pub fn load(
        &mut self,
        state: &mut State,
        mut artwork: Artwork,
        context: Context,
        caps: Caps,
    ) -> Result<()> {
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
        if let Some(graph) = &plan.graph {
            graph.structure.adjust_rules(&mut rules[plan.graph_start()..]);
        }
        self.losses.follow(&artwork, &state.target, variations)?;
        self.background = artwork.composition.background;
        let (rules, sources): (Arc<[ParameterRule]>, _) = (rules.into(), Sources::of(&artwork));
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
                (loaded.rules, loaded.sources, loaded.mixing_steps) = (rules, sources, mixing_steps);
            }
            None => {
                let edits = (0..).zip(numbers.iter().copied()).collect();
                self.loaded = Some(Loaded {
                    plan,
                    numbers,
                    edits,
                    rules,
                    sources,
                    worker: executor.learner(),
                    pending: VecDeque::new(),
                    age: 0,
                    mixing_steps,
                    last_step: None,
                });
                self.steps_sent = state.progress.steps;
            }
        }
        state.artwork = artwork;
        Ok(())
    }

    /// Changes the rules until the next [`load`](Self::load). `change` gets those of the background and of the graph, with no
    /// index, and those of each layer. Returns whether anything is left to learn.
    pub fn change_rules(&mut self, mut change: impl FnMut(Option<usize>, &mut [ParameterRule])) -> bool {
        let Some(loaded) = &mut self.loaded else { return false };
        let rules = Arc::make_mut(&mut loaded.rules);
        change(None, &mut rules[..BACKGROUND_LEN]);
        change(None, &mut rules[loaded.plan.graph_start()..]);
        for (index, layer) in loaded.plan.layers.iter().enumerate().take(loaded.plan.own_layers()) {
            change(Some(index), &mut rules[layer.block.clone()]);
        }
        rules.iter().any(|rule| rule.learning_rate > 0.0)
    }

    /// Sends one job. Returns its samples.
    pub fn send(
        &mut self,
        settings: &[StepSettings],
        goal: Arc<Goal>,
        wants_picture: bool,
        state: &State,
        learn: &LearnSettings,
    ) -> u64 {
        let Some(loaded) = &mut self.loaded else { return 0 };
        let mut steps = Vec::new();
        for setting in settings {
            let chains = loaded.chains(*setting, random::derive(learn.seed, self.steps_sent.into()));
            loaded.age = loaded.age.saturating_add(1);
            steps.push(Step { chains, optimizer: learn.recipe.optimizer_step(setting.rate, loaded.age) });
            self.steps_sent = self.steps_sent.wrapping_add(1);
        }
        loaded.pending.push_back(PendingJob { sent: Instant::now(), goal: goal.clone(), edited: Vec::new() });
        let job = LearnJob {
            plan: loaded.plan.clone(),
            edits: std::mem::take(&mut loaded.edits),
            rules: loaded.rules.clone(),
            loss_goals: self.losses.goals(&goal, &state.target, self.background, &state.artwork, learn),
            sources: loaded.sources.clone(),
            goal,
            damping: self.damping,
            opacities: loaded.plan.largest_opacities(&loaded.numbers),
            steps,
            wants_picture,
        };
        let cost = job.cost();
        loaded.worker.submit(job);
        cost
    }

    /// The samples of a step, over all layers.
    pub fn cost(&self, setting: StepSettings) -> u64 {
        let cost =
            |loaded: &Loaded| loaded.chains(setting, 0).samples() * loaded.plan.layers.len().max(1) as u64;
        self.loaded.as_ref().map_or(0, cost)
    }

    /// Writes the reports that have come into the state. Returns the losses of their steps.
    pub fn receive(&mut self, state: &mut State, learn: &LearnSettings) -> Result<Vec<f32>> {
        self.read_reports(state, learn)
            .inspect_err(|error| (self.loaded, state.failure) = (None, Some(error.clone())))
    }

    fn read_reports(&mut self, state: &mut State, learn: &LearnSettings) -> Result<Vec<f32>> {
        const LOSS_SMOOTHING: f32 = 0.2;
        let Some(loaded) = &mut self.loaded else { return Ok(Vec::new()) };
        let (mut steps, mut since, mut all_losses) = (0, None, Vec::new());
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
            all_losses.extend(losses);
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
        Ok(all_losses)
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
