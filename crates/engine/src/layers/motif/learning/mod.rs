//! Learning the copies of a motif. `docs/how-to/motifs.md` has the method.
//!
//! The lowest error is a smear of many faint, squeezed copies. So what makes the look of a flame is
//! not left to the gradient: the tone's curve, the dark ground, and each copy's size and roundness.

mod choice;
mod detail;
mod look_tuner;
mod placement;
mod recipe;

use bevy_color::Srgba;

use self::look_tuner::LookTuner;
use self::placement::Placer;
use super::CopiedFlame;
use crate::error::{Result, ensure};
use crate::learn::recipe::{Caps, StepSettings};
use crate::learn::{
    Callback, Context, LearnSettings, Learnable, Moment, Precedence, Recipe, Start, Starts, Target, target,
};
use crate::model::Artwork;
use crate::motifs;
use crate::numbers::Role;
use crate::plan::random::{self, Stream};
use crate::plan::{Goal, ParameterRule};
use crate::variation::Variations;

/// The background is not learned: it would turn to the picture's mean colour, against which nothing glows.
impl Learnable for CopiedFlame {
    fn precedence(&self) -> Precedence {
        Precedence::Motif
    }

    fn first_background(&self, goal: &Goal) -> Srgba {
        placement::background(goal)
    }

    fn goal(&self, goal: Goal, target: &Target) -> Goal {
        target::blurred(recipe::emphasized(goal, target))
    }

    fn step(&self, Moment { learn, progress, trial, .. }: Moment) -> StepSettings {
        let usual = learn.recipe.setting(learn, if trial.is_some() { progress.min(1.0) } else { progress });
        let stays_coarse = trial.is_some() || learn.recipe == Recipe::Chase;
        recipe::settings(usual, if stays_coarse { 0.0 } else { progress }, learn)
    }

    fn rule(&self, role: Role, learn: &LearnSettings, _: Caps) -> ParameterRule {
        recipe::rule(role, learn)
    }

    fn check_recipe(&self, recipe: Recipe) -> Result<()> {
        ensure(recipe != Recipe::Paper, || "the paper's recipe cannot learn a motif; use the fast one".into())
    }

    fn check_start(&self, variations: &Variations) -> Result<()> {
        motifs::frame(&self.0, variations).map(drop)
    }

    fn take_starts(&mut self) -> Starts {
        if std::mem::take(&mut self.0.motif.is_auto) {
            Starts::Candidates(choice::count())
        } else {
            Starts::One
        }
    }

    fn handicap(&self) -> f32 {
        choice::handicap(&self.0)
    }

    fn place(&mut self, start: Start) -> Result<()> {
        if let Some(candidate) = start.candidate {
            self.0 = std::mem::take(&mut self.0).with_motif(choice::candidate(candidate)?);
        }
        // Every motif is tried on the same regions.
        let stream = &mut Stream::new(random::derive(start.context.learn.seed, start.depth as u64));
        Placer::new(&start).place(&mut self.0, start.context, stream)
    }

    fn callback(artwork: &Artwork, target: &Target, context: Context) -> Option<Box<dyn Callback>> {
        Some(Box::new(LookTuner::new(artwork, target, context.learn)?))
    }
}
