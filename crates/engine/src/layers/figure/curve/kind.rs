//! A curve as a kind of layer.

use std::sync::Arc;

use bevy_math::Vec2;
use serde_json::{Map, Value, json};

use super::crossing_guard::CrossingGuard;
use super::{Piece, SimilarCurve};
use crate::checkup::{Check, cases};
use crate::error::{Result, ensure};
use crate::layers::figure::passes::{FigureLayer, Form};
use crate::layers::figure::{Pen, search};
use crate::layers::{Kind, Lines};
use crate::learn::recipe::StepSettings;
use crate::learn::search::{Found, SearchContext};
use crate::learn::{Callback, Context, Learnable, Moment, Precedence, Target};
use crate::model::{Artwork, at_least, finite, limits};
use crate::morph::{Blendable, Mix};
use crate::numbers::{Role, Walk};
use crate::passes::{Layer, Request};

/// A curve that fills a silhouette starts at this resolution: at a coarser one its copies would be all rim.
const FILLING_RESOLUTION: f32 = 128.0;

impl Kind for SimilarCurve {
    fn name(&self) -> &'static str {
        "curve"
    }

    fn summary(&self) -> Option<String> {
        let crossings = self.crossings().map(|count| format!(", {count} crossings")).unwrap_or_default();
        Some(format!("a curve of {} pieces, depth {}{crossings}", self.pieces.len(), self.depth))
    }

    fn report(&self, report: &mut Map<String, Value>) {
        report.insert("points".into(), self.points().iter().map(|point| json!(point.to_array())).collect());
        report.insert("mirrored".into(), self.pieces.iter().map(|piece| piece.mirrored).collect());
        report.insert("crossings".into(), json!(self.crossings()));
        report.insert("iterations".into(), json!(self.depth));
    }

    fn validate(&self) -> Result<()> {
        self.pen.validate()?;
        ensure(self.pieces.len() >= 2, || "a curve needs at least two pieces".into())?;
        limits::check_len("the number of a curve's pieces", &self.pieces, limits::PIECES)?;
        limits::check("the depth", self.depth.into(), limits::NESTING)?;
        at_least("the crossing penalty", self.crossing_penalty, 0.0)?;
        finite("an offset of the curve", self.pieces.iter().flat_map(|piece| piece.offset.to_array()))
    }

    fn numbers(&mut self, walk: &mut Walk) {
        self.pen.numbers(walk, self.crossing_penalty);
        walk.list("pieces", &mut self.pieces, |walk, _, piece| {
            walk.point("offset", &mut piece.offset, Role::Offset);
            walk.packed([piece.mirrored.into(), 0.0]);
        });
    }

    fn layer(&self, _: &Request) -> Result<Arc<dyn Layer>> {
        Ok(Arc::new(FigureLayer::new(Form::of_curve(self))))
    }

    fn checks() -> Result<Vec<Check>> {
        let points =
            [(-0.83, 0.41), (-0.31, 0.22), (-0.12, -0.47), (0.13, 0.18), (0.79, 0.33)].map(Vec2::from);
        let curve = Self { depth: 2, pen: Pen { width: 0.1, ..Pen::default() }, ..Self::through(&points) };
        Ok(cases::of_figure(
            "a curve",
            curve.into(),
            &["curve", "strokes"],
            &["curve adjoint", "strokes adjoint"],
        ))
    }

    fn lines(&self) -> Result<Option<Lines>> {
        limits::check("the number of lines in a curve for an SVG", self.strokes(), limits::STROKES)?;
        Ok(Some(Lines { pen: self.pen, segments: self.segments() }))
    }
}

impl Learnable for SimilarCurve {
    fn precedence(&self) -> Precedence {
        if self.crossing_penalty > 0.0 { Precedence::FineFigure } else { Precedence::Figure }
    }

    fn step(&self, moment: Moment) -> StepSettings {
        StepSettings::of_figures(moment, (self.crossing_penalty > 0.0).then_some(FILLING_RESOLUTION))
    }

    fn search(&self, context: SearchContext) -> Result<Option<Found>> {
        search::curve(self, context).map(Some)
    }

    fn callback(_: &Artwork, _: &Target, _: Context) -> Option<Box<dyn Callback>> {
        Some(Box::new(CrossingGuard::default()))
    }
}

impl Blendable for SimilarCurve {
    fn structure(&self) -> String {
        format!("{} {:?}", self.depth, self.pieces.iter().map(|piece| piece.mirrored).collect::<Vec<_>>())
    }

    fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Self {
        let piece = |(index, piece): (usize, &Piece)| Piece {
            offset: all.point(|own| own.pieces[index].offset),
            ..*piece
        };
        Self {
            placement: all.map(|own| &own.placement).placement(angle),
            pen: Pen::blend(&all.map(|own| &own.pen), presence),
            pieces: all.leader().pieces.iter().enumerate().map(piece).collect(),
            ..all.leader().clone()
        }
    }
}
