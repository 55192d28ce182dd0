//! A Julia set as a kind of layer.

use std::sync::Arc;

use bevy_color::prelude::*;
use bevy_math::{Vec2, VectorSpace};
use serde_json::{Map, Value, json};

use super::JuliaSet;
use crate::checkup::{Check, cases};
use crate::error::{Result, ensure};
use crate::layers::Kind;
use crate::layers::figure::passes::{FigureLayer, Form};
use crate::layers::figure::search;
use crate::learn::search::{Found, SearchContext};
use crate::learn::{Learnable, Precedence, Target};
use crate::model::{finite, limits};
use crate::morph::{Blendable, Mix, perceptual};
use crate::numbers::{Role, Walk};
use crate::passes::{Layer, Request};
use crate::plan::Goal;

impl Kind for JuliaSet {
    fn name(&self) -> &'static str {
        "julia"
    }

    fn summary(&self) -> Option<String> {
        Some(format!("a Julia set, c = {:.4}{:+.4}i, {} iterations", self.c.x, self.c.y, self.iterations))
    }

    fn report(&self, report: &mut Map<String, Value>) {
        report.insert("c".into(), json!(self.c.to_array()));
        report.insert("zoom".into(), json!(1.5 * self.placement.scale));
        report.insert("escape".into(), json!(format!("{:?}", self.escape).to_lowercase()));
        report.insert("iterations".into(), json!(self.iterations));
    }

    fn validate(&self) -> Result<()> {
        finite("a part of c", self.c.to_array())?;
        limits::check_count("the number of iterations", self.iterations.into(), limits::ITERATIONS)?;
        ensure(self.colors.len() >= 2, || "a Julia set needs at least two colours".into())?;
        limits::check_len("the number of a Julia set's colours", &self.colors, limits::JULIA_COLORS)?;
        finite("a channel of a colour", self.colors.iter().flat_map(|color| color.to_f32_array()))
    }

    fn numbers(&mut self, walk: &mut Walk) {
        walk.point("c", &mut self.c, Role::Constant);
        walk.list("colors", &mut self.colors, |walk, _, color| {
            walk.channels(color, Role::Color, Role::Alpha)
        });
    }

    fn layer(&self, _: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(FigureLayer::new(Form::of_julia(self))))
    }

    fn checks() -> Result<Vec<Check>> {
        let set = Self { iterations: 7, ..Self::new(Vec2::new(-0.61, 0.43)) };
        Ok(cases::of_figure("a Julia set", set.into(), &["julia"], &["julia adjoint"]))
    }
}

impl Learnable for JuliaSet {
    fn precedence(&self) -> Precedence {
        Precedence::Backdrop
    }

    /// It is painted with no blur, so the target gets none either.
    fn goal(&self, goal: Goal, _: &Target) -> Goal {
        goal
    }

    fn search(&self, context: SearchContext) -> Result<Option<Found>> {
        Ok(Some(Found::close(search::julia::search(self, context)?.into(), None)))
    }
}

impl Blendable for JuliaSet {
    fn structure(&self) -> String {
        format!("{:?}", self.escape)
    }

    /// A rotation loop turns `c`, and leaves the placement.
    fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Self {
        let count = all.present().map(|(set, _)| set.colors.len()).max().unwrap_or(0);
        let color = |index: usize| {
            let color = all.color(|set| {
                let place = index as f32 / (count - 1) as f32 * (set.colors.len() - 1) as f32;
                perceptual(set.colors[place as usize].lerp(set.colors[place.ceil() as usize], place.fract()))
            });
            color.with_alpha(presence * color.alpha)
        };
        Self {
            placement: all.map(|own| &own.placement).placement(0.0),
            c: Vec2::from_angle(angle).rotate(all.point(|own| own.c)),
            iterations: all.geometric_mean(|own| own.iterations as f32).round() as u32,
            escape: all.leader().escape,
            colors: (0..count).map(color).collect(),
        }
    }
}
