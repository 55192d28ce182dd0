//! Curves, L-systems and Julia sets: three kinds of layer that share their `passes` and their `search`.

mod curve;
mod julia;
mod loops;
mod lsystem;
pub mod passes;
mod search;

use bevy_color::prelude::*;
use bevy_math::Vec2;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

pub use self::curve::{Piece, SimilarCurve};
pub use self::julia::{Escape, JuliaSet};
pub use self::lsystem::LSystem;
use crate::error::Result;
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Figure, Flame, above, finite, spelling};
use crate::morph::{Mix, perceptual};
use crate::numbers::{POSITIVE, Role, Walk};

type Segment = [Vec2; 2];

/// The complex conjugate.
fn conjugate(z: Vec2) -> Vec2 {
    Vec2::new(z.x, -z.y)
}

/// The colour and width of a figure's lines.
#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pen {
    /// The colour.
    #[serde(with = "spelling::color")]
    #[default(Srgba::WHITE)]
    pub color: Srgba,
    /// The line width in picture space, where the picture's long side is 2.
    #[default(0.005)]
    pub width: f32,
}

impl Pen {
    fn validate(self) -> Result<()> {
        above("the pen's width", self.width, 0.0)?;
        finite("a channel of the pen's colour", self.color.to_f32_array())
    }

    fn numbers(&mut self, walk: &mut Walk, crossing_penalty: f32) {
        walk.field("pen", |walk| {
            walk.color("color", &mut self.color);
            walk.number("width", &mut self.width, POSITIVE, Role::Width);
        });
        walk.packed([crossing_penalty]);
    }

    fn blend(all: &Mix<Self>, presence: f32) -> Self {
        let color = all.color(|pen| perceptual(pen.color));
        Self { color: color.with_alpha(presence * color.alpha), width: all.geometric_mean(|pen| pen.width) }
    }
}

impl Figure {
    /// The figure's pen. A Julia set has none.
    pub fn pen(&self) -> Option<Pen> {
        match self {
            Self::Curve(SimilarCurve { pen, .. }) | Self::LSystem(LSystem { pen, .. }) => Some(*pen),
            _ => None,
        }
    }

    /// Sets the depth, or a Julia set's iterations. An L-system keeps its middle and its size.
    ///
    /// # Errors
    /// If that is past a limit. The figure is then unchanged.
    pub fn set_depth(&mut self, depth: u32) -> Result<()> {
        let mut new = self.clone();
        #[allow(irrefutable_let_patterns, reason = "another kind may have no depth")]
        if let Self::Curve(SimilarCurve { depth: own, .. })
        | Self::LSystem(LSystem { depth: own, .. })
        | Self::Julia(JuliaSet { iterations: own, .. }) = &mut new
        {
            *own = depth;
        }
        Flame { figure: Some(new.clone()), ..Flame::default() }.validate()?;
        if let (Self::LSystem(old), Self::LSystem(system)) = (&*self, &mut new) {
            let bounds = old.bounds();
            system.fit_within(Vec2::splat(bounds.half_size().max_element()));
            system.placement.position += bounds.center();
        }
        *self = new;
        Ok(())
    }
}
