//! A toy kind of layer: a soft disc of one colour. The feature `toy_kind` registers it, for the tests.
//!
//! It proves that a kind needs nothing outside its folder but that registration, and it is a model to copy.

mod passes;

use std::sync::Arc;

use bevy_color::prelude::*;
use bevy_math::Vec2;
use serde::{Deserialize, Serialize};

use crate::checkup::{Check, cases};
use crate::error::Result;
use crate::layers::Kind;
use crate::learn::Learnable;
use crate::learn::search::{Found, SearchContext};
use crate::loops::{LoopMotion, Loopable, Wave};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Placement, finite, spelling};
use crate::morph::{Blendable, Mix, perceptual};
use crate::numbers::Walk;
use crate::passes::{Layer, Request};

/// A disc whose opacity is `exp(−r²)` times its colour's, where `r` is 1 at the placement's scale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
pub struct Disc {
    /// Its centre and its radius.
    pub placement: Placement,
    /// The colour at its centre.
    #[serde(with = "spelling::color")]
    pub color: Srgba,
}

impl Kind for Disc {
    fn name(&self) -> &'static str {
        "disc"
    }

    fn summary(&self) -> Option<String> {
        Some(format!("a disc of radius {}", self.placement.scale))
    }

    fn validate(&self) -> Result<()> {
        finite("a channel of the disc's colour", self.color.to_f32_array())
    }

    fn numbers(&mut self, walk: &mut Walk) {
        walk.color("color", &mut self.color);
    }

    fn layer(&self, _: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(passes::DiscLayer))
    }

    fn checks() -> Result<Vec<Check>> {
        let disc = Self {
            placement: Placement::new(Vec2::new(0.2, -0.1), 0.4, 0.0),
            color: Srgba::new(0.9, 0.3, 0.6, 0.8),
        };
        Ok(cases::of_figure("a disc", disc.into(), &["disc"], &["disc adjoint"]))
    }
}

impl Learnable for Disc {
    /// It moves to the pixel that differs most from the target's first.
    fn search(&self, SearchContext { goal, .. }: SearchContext) -> Result<Option<Found>> {
        let contrast = |index: &usize| goal.pixels[*index].distance(goal.pixels[0]).to_bits();
        let position = goal.position((0..goal.pixels.len()).max_by_key(contrast).unwrap_or(0));
        let layer = Self { placement: Placement { position, ..self.placement }, ..self.clone() }.into();
        Ok(Some(Found { layer, background: None, is_close: false }))
    }
}

impl Loopable for Disc {
    fn usual_motion(&self) -> LoopMotion {
        LoopMotion::Breathe
    }

    fn stir(&mut self, wave: Wave) {
        self.placement.stir(wave);
    }

    fn turn(&mut self, angle: f32) {
        self.placement = self.placement.turned(angle);
    }
}

impl Blendable for Disc {
    fn structure(&self) -> String {
        String::new()
    }

    fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Self {
        let color = all.color(|own| perceptual(own.color));
        Self {
            placement: all.map(|own| &own.placement).placement(angle),
            color: color.with_alpha(presence * color.alpha),
        }
    }
}
