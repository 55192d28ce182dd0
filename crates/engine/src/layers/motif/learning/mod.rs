//! Learning the copies of a motif. `docs/method/motifs.md` has the method.
//!
//! The lowest error is a smear of many faint, squeezed copies. So what makes the look of a flame is
//! not left to the gradient: the tone's curve, the dark ground, and each copy's size and roundness.

mod chase;
mod choice;
mod goal;
mod growth;
mod peaks;
mod placement;
mod renewal;
mod rounds;
mod rules;
mod saliency;
mod schedule;

use bevy_color::Srgba;

use self::growth::Growth;
use self::placement::Placer;
use super::CopiedFlame;
use crate::error::{Result, ensure};
use crate::learn::chase::{Activity, Flow, Renewal};
use crate::learn::recipe::{Caps, StepSettings};
use crate::learn::{
    Callback, Context, LearnSettings, Learnable, Moment, Precedence, Recipe, Start, Target, target,
};
use crate::model::{Artwork, Flame, Groups};
use crate::motifs;
use crate::numbers::Role;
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
        let goal = goal::with_pyramid(goal, target);
        // Only samples go through the splat.
        if self.0.motif.is_learned { target::blurred(goal) } else { goal }
    }

    fn step(&self, moment: Moment) -> StepSettings {
        schedule::settings(&self.0, moment)
    }

    fn rule(&self, role: Role, learn: &LearnSettings, _: Caps) -> ParameterRule {
        rules::rule(role, learn)
    }

    fn adjust_rules(&self, rules: &mut [ParameterRule], target: &Target, learn: &LearnSettings) {
        rules::adjust(&self.0, rules, target, learn);
    }

    fn check_recipe(&self, recipe: Recipe) -> Result<()> {
        ensure(recipe != Recipe::Paper, || "the paper's recipe cannot learn a motif; use the fast one".into())
    }

    fn check_start(&self, variations: &Variations) -> Result<()> {
        motifs::frame(&self.0, variations).map(drop)
    }

    fn place(
        &mut self,
        Start { target, background, depth, layers_of_its_kind, context, .. }: Start,
    ) -> Result<()> {
        Placer::new(target, background, layers_of_its_kind).place(&mut self.0, depth, context)
    }

    /// Its motif stays, and only its copies are placed.
    fn is_replaceable(&self) -> bool {
        true
    }

    fn place_again(&mut self, start: Start) -> Result<()> {
        // With another frame, the motif would have to be sampled again.
        let (frame, tone, frozen) = (self.0.motif.frame, self.0.tone.clone(), start.context.learn.frozen);
        self.place(start)?;
        self.0.motif.frame = frame;
        if frozen.contains(Groups::TONE) {
            self.0.tone = tone;
        } else {
            motifs::look::restore_brightness(&mut self.0);
        }
        Ok(())
    }

    fn carry(&mut self, flow: &Flow, mobility: f32) {
        chase::carry(&mut self.0, flow, mobility);
    }

    fn renew(&mut self, renewal: Renewal) {
        renewal::renew(&mut self.0, renewal);
    }

    fn calm(&self, rules: &mut [ParameterRule], activity: &Activity) {
        chase::calm(&self.0, rules, activity);
    }

    fn rebalance(&mut self, before: &Flame) {
        chase::keep_density(&mut self.0, rounds::light(before));
    }

    fn callback(artwork: &Artwork, target: &Target, context: Context) -> Option<Box<dyn Callback>> {
        Some(Box::new(Growth::new(artwork, target, context.learn)?))
    }
}
