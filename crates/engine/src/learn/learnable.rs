//! What learning asks of a kind of layer.

use bevy_color::Srgba;
use bevy_math::Affine2;

use super::chase::{Activity, Flow, Renewal};
use super::recipe::{Caps, StepSettings};
use super::search::{Found, SearchContext};
use super::start::{self, Spot};
use super::{Aspect, Callback, Context, LearnSettings, Recipe, Target, target};
use crate::error::Result;
use crate::model::{Artwork, Flame};
use crate::numbers::Role;
use crate::plan::random::Stream;
use crate::plan::{Goal, ParameterRule};
use crate::variation::Variations;

/// The defaults suit a figure that is painted exactly, and that learns from where it is.
pub trait Learnable {
    /// Layers share the background, the goal and the schedule. So for the next four methods, only the layer with the
    /// highest precedence is asked.
    fn precedence(&self) -> Precedence {
        Precedence::Figure
    }

    /// The background to start on, if all layers start afresh.
    fn first_background(&self, goal: &Goal) -> Srgba {
        start::background(goal)
    }

    /// Behind a figure that covers its subject only in part, a learned background would take on the subject's colour.
    fn learns_background(&self) -> bool {
        false
    }

    /// What the picture is compared with, given the target at a step's resolution.
    fn goal(&self, goal: Goal, _target: &Target) -> Goal {
        target::blurred(goal)
    }

    /// The resolution, samples and learning rate of a step.
    fn step(&self, moment: Moment) -> StepSettings {
        StepSettings::of_figures(moment, None)
    }

    /// The learning rate and bounds of one of its own numbers.
    fn rule(&self, role: Role, learn: &LearnSettings, caps: Caps) -> ParameterRule {
        learn.recipe.rule(role, learn, caps)
    }

    /// Changes the `rules` of its block, where numbers of one role need different learning rates or bounds.
    fn adjust_rules(&self, _rules: &mut [ParameterRule], _target: &Target, _learn: &LearnSettings) {}

    /// Refuses a recipe that cannot learn it.
    fn check_recipe(&self, _recipe: Recipe) -> Result<()> {
        Ok(())
    }

    /// Refuses a layer that cannot be learned. It is asked once a run, so it may be slow.
    fn check_start(&self, _variations: &Variations) -> Result<()> {
        Ok(())
    }

    /// Whether many random starts are worth trying, if the whole composition has few generators.
    fn takes_restarts(&self) -> bool {
        false
    }

    /// Replaces numbers that are only a guess by a start that suits the target. It must take no more than a frame or so.
    fn place(&mut self, _start: Start) -> Result<()> {
        Ok(())
    }

    /// Searches the target for what is unknown of a figure, in the background.
    fn search(&self, _context: SearchContext) -> Result<Option<Found>> {
        Ok(None)
    }

    /// Whether a chase may place it afresh at a cut, even if it was given as a finished flame.
    fn is_replaceable(&self) -> bool {
        false
    }

    /// Like [`place`](Self::place), at a cut in a chase.
    fn place_again(&mut self, start: Start) -> Result<()> {
        self.place(start)
    }

    /// In a chase: moves its parts along with the picture, by this share of the way.
    fn carry(&mut self, _flow: &Flow, _mobility: f32) {}

    /// In a chase: adds parts where the picture needs them, and drops others.
    fn renew(&mut self, _renewal: Renewal) {}

    /// In a chase: lowers the learning rates among its `rules`, so that it rests where the picture does.
    fn calm(&self, rules: &mut [ParameterRule], activity: &Activity) {
        Activity::slow_down(rules, activity.anywhere());
    }

    /// In a chase: undoes what a change in some of its parts, since it was as `before`, has done to all the others.
    fn rebalance(&mut self, _before: &Flame) {}

    /// What watches over the layers of this kind during a run.
    fn callback(_artwork: &Artwork, _target: &Target, _context: Context) -> Option<Box<dyn Callback>>
    where
        Self: Sized,
    {
        None
    }
}

/// From lowest to highest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// A figure that covers the whole picture.
    Backdrop,
    Figure,
    /// A figure that needs a fine resolution from the start.
    FineFigure,
    Flame,
    Motif,
}

/// A point of a run's schedule.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub learn: &'a LearnSettings,
    /// From 0 to about 1: through the trial, if there is one, and else through the schedule.
    pub progress: f32,
    pub trial: Option<Trial>,
    /// The target's long side, if a search has laid the figures on it already.
    pub polish: Option<u32>,
}

/// A short run from one of several starts.
#[derive(Clone, Copy)]
pub struct Trial {
    /// Whether it is one of the finer ones, which the best few starts get.
    pub is_final: bool,
}

/// What [`Learnable::place`] is given.
pub struct Start<'a> {
    pub target: &'a Target,
    pub background: Srgba,
    /// The layer's index, from the bottom.
    pub depth: usize,
    /// With this one.
    pub layers_of_its_kind: usize,
    /// The target's pixels, in the space that `squeeze` takes to the picture.
    pub spots: &'a [Spot],
    pub squeeze: Affine2,
    /// How many generators share a region of the target.
    pub sharing: usize,
    pub stream: &'a mut Stream,
    pub context: Context<'a>,
}

impl<'a> Start<'a> {
    /// For the layer at `depth`, with one generator to a region. `spots` are from [`start::spots_of`].
    pub(super) fn new(
        artwork: &Artwork,
        depth: usize,
        target: &'a Target,
        spots: &'a [Spot],
        stream: &'a mut Stream,
        context: Context<'a>,
    ) -> Self {
        Self {
            target,
            background: artwork.composition.background,
            depth,
            layers_of_its_kind: layers_like(artwork, depth),
            spots,
            squeeze: Aspect(target.size).squeeze(),
            sharing: 1,
            stream,
            context,
        }
    }
}

/// The number of layers of the kind of that at `depth`, with it.
pub(super) fn layers_like(artwork: &Artwork, depth: usize) -> usize {
    let kind = artwork.flames[depth].kind().name();
    artwork.flames.iter().filter(|flame| flame.kind().name() == kind).count()
}

/// Asks the layer with the highest [`Learnable::precedence`]. With no layers, a plain flame answers.
pub(super) fn ask_leader<T>(artwork: &Artwork, question: impl FnOnce(&dyn Learnable) -> T) -> T {
    match artwork.flames.iter().map(Flame::kind).max_by_key(|kind| kind.precedence()) {
        Some(leader) => question(leader),
        None => question(Flame::default().kind()),
    }
}
