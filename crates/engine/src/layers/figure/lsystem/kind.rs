//! An L-system as a kind of layer.

use std::sync::Arc;

use bevy_math::Vec2;
use serde_json::{Map, Value, json};

use super::LSystem;
use crate::checkup::{Check, cases};
use crate::error::{Result, ensure};
use crate::layers::figure::passes::{FigureLayer, Form};
use crate::layers::figure::{Pen, search};
use crate::layers::{Kind, Lines};
use crate::learn::Learnable;
use crate::learn::search::{Found, SearchContext};
use crate::model::{Placement, above, finite, limits};
use crate::morph::{Blendable, Mix};
use crate::numbers::{ANY, POSITIVE, Role, Walk};
use crate::passes::{Layer, Request};

impl Kind for LSystem {
    fn name(&self) -> &'static str {
        "lsystem"
    }

    fn summary(&self) -> Option<String> {
        let name = self.preset_name().map_or("an L-system".into(), |name| format!("the preset `{name}`"));
        Some(format!("{name}, depth {}, angle {:.2}°", self.depth, self.angle))
    }

    fn report(&self, report: &mut Map<String, Value>) {
        report.insert("angle".into(), json!(self.angle));
        report.insert("axiom".into(), json!(self.axiom));
        report.insert("rules".into(), json!(self.rules));
        report.insert("preset".into(), json!(self.preset_name()));
        report.insert("iterations".into(), json!(self.depth));
    }

    fn validate(&self) -> Result<()> {
        self.pen.validate()?;
        finite("the angle", [self.angle])?;
        above("the taper", self.taper, 0.0)?;
        let grammar = self.grammar()?;
        let depths = (0..=u64::from(self.depth).min(limits::NESTING)).zip(grammar.growth());
        for (depth, [symbols, strokes]) in depths {
            let lines = if depth == u64::from(self.depth) { strokes } else { 0 };
            for (what, count, limit) in
                [("symbols", symbols, limits::SYMBOLS), ("lines", lines, limits::STROKES)]
            {
                ensure(count <= limit, || {
                    format!("at depth {depth} the L-system has {count} {what}, past the limit of {limit}")
                })?;
            }
        }
        limits::check("the depth", self.depth.into(), limits::NESTING)
    }

    fn numbers(&mut self, walk: &mut Walk) {
        self.pen.numbers(walk, 0.0);
        walk.number("angle", &mut self.angle, ANY, Role::Angle);
        walk.number("taper", &mut self.taper, POSITIVE, Role::Taper);
    }

    fn layer(&self, _: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(FigureLayer::new(Form::of_system(self))))
    }

    fn checks() -> Result<Vec<Check>> {
        let mut system = Self::new("FX", ["X=[+FX]-F[-F]+X", "F=FF"], 37.0, 3)?;
        (system.placement, system.pen.width) = (Placement::new(Vec2::new(-0.77, 0.13), 0.093, -11.0), 0.05);
        let adjoints = ["lsystem adjoint", "strokes adjoint"];
        Ok(cases::of_figure("an L-system", system.into(), &["lsystem", "strokes"], &adjoints))
    }

    fn lines(&self) -> Result<Option<Lines>> {
        Ok(Some(Lines { pen: self.pen, segments: self.segments() }))
    }
}

impl Learnable for LSystem {
    fn search(&self, context: SearchContext) -> Result<Option<Found>> {
        search::lsystem(self, context).map(Some)
    }
}

impl Blendable for LSystem {
    fn structure(&self) -> String {
        format!("{:?}", Form::of_system(self))
    }

    fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Self {
        Self {
            placement: all.map(|own| &own.placement).placement(angle),
            pen: Pen::blend(&all.map(|own| &own.pen), presence),
            angle: all.mean(|own| own.angle),
            taper: all.geometric_mean(|own| own.taper),
            ..all.leader().clone()
        }
    }
}
