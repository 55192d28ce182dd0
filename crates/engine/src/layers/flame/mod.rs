//! The plain fractal flame. Its passes are those of [`chaos_game`](crate::chaos_game), which a motif shares.

mod chase;
mod checks;
mod loops;

use std::sync::Arc;

use bytemuck::TransparentWrapper;

use super::Kind;
use crate::chaos_game::{FlameLayer, numbers};
use crate::checkup::Check;
use crate::error::Result;
use crate::learn::chase::{Activity, Flow};
use crate::learn::recipe::StepSettings;
use crate::learn::{Learnable, Moment, Precedence, Start, start};
use crate::model::Flame;
use crate::numbers::Walk;
use crate::passes::{Layer, Request};
use crate::plan::ParameterRule;

#[derive(TransparentWrapper)]
#[repr(transparent)]
pub struct PlainFlame(Flame);

impl Kind for PlainFlame {
    fn name(&self) -> &'static str {
        "flame"
    }

    fn summary(&self) -> Option<String> {
        None
    }

    fn validate(&self) -> Result<()> {
        self.0.validate()
    }

    fn numbers(&mut self, walk: &mut Walk) {
        numbers::header(walk, &mut self.0);
        numbers::body(walk, &mut self.0, None);
    }

    fn layer(&self, request: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(FlameLayer::new(request)?))
    }

    fn checks() -> Result<Vec<Check>> {
        Ok([checks::flat(), checks::rich()].concat())
    }

    fn to_plain_flame(&self, _: &mut Vec<String>) -> Result<Flame> {
        Ok(self.0.clone())
    }
}

impl Learnable for PlainFlame {
    fn precedence(&self) -> Precedence {
        Precedence::Flame
    }

    fn learns_background(&self) -> bool {
        true
    }

    fn step(&self, Moment { learn, progress, trial, .. }: Moment) -> StepSettings {
        match trial {
            Some(trial) => learn.recipe.trial_setting(learn, progress, trial.is_final),
            None => learn.recipe.setting(learn, progress),
        }
    }

    fn takes_restarts(&self) -> bool {
        true
    }

    fn place(&mut self, Start { depth, sharing, spots, squeeze, stream, context, .. }: Start) -> Result<()> {
        start::place(&mut self.0, depth, sharing, spots, context, stream)?;
        self.0.final_affine = squeeze;
        Ok(())
    }

    fn is_replaceable(&self) -> bool {
        chase::is_painted(&self.0)
    }

    fn carry(&mut self, flow: &Flow, mobility: f32) {
        chase::carry(&mut self.0, flow, mobility);
    }

    fn calm(&self, rules: &mut [ParameterRule], activity: &Activity) {
        chase::calm(&self.0, rules, activity);
    }
}
