//! The flags that change a shape, and those that say how it is seen.

use bevy_math::prelude::*;
use clap::Parser;
use fractal_flames_engine::{Shape, Shot, limits};

use crate::arguments::{Size, count, number_in, numbers};
use crate::learning::SIZE;
use crate::{Result, refuse_if, usage};

/// Cubes on the long side of a surface that is drawn or saved.
pub const CELLS: u32 = 256;

#[derive(Parser, Default, PartialEq)]
#[command(next_help_heading = "Shapes")]
pub struct Controls {
    /// A factor on every exponent: from 0.1 down, a fitted shape turns to filigree
    #[arg(long, value_name = "X", value_parser = number_in(1e-6, 1e3, "a number from 1e-6 to 1000"))]
    sharpness: Option<f32>,
    /// Move the roots, which dissolves the shape
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<f32, 3>, allow_hyphen_values = true)]
    translate: Option<[f32; 3]>,
    /// Spread the roots
    #[arg(long, value_name = "X", value_parser = number_in(1e-3, 1e3, "a number from 0.001 to 1000"))]
    scale: Option<f32>,
    /// The fourth coordinate
    #[arg(long, value_name = "X", value_parser = number_in(-1e3, 1e3, "from -1000 to 1000"), allow_negative_numbers = true)]
    slice: Option<f32>,
    /// Cubes on the long side of the surface [default: 256]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::CELLS }>)]
    cells: Option<u64>,
}

impl Controls {
    pub fn cells(&self) -> u32 {
        self.cells.map_or(CELLS, |cells| cells as u32)
    }

    pub fn apply(&self, shape: &mut Shape, iterations: Option<u64>) -> Result<()> {
        shape.iterations = iterations.map_or(shape.iterations, |iterations| iterations as u32);
        shape.sharpness = self.sharpness.unwrap_or(shape.sharpness);
        shape.translation = self.translate.map_or(shape.translation, Vec3::from);
        (shape.scale, shape.slice) = (self.scale.unwrap_or(shape.scale), self.slice.unwrap_or(shape.slice));
        shape.validate().map_err(usage)
    }

    /// For a file that has no shape.
    pub fn refuse(&self) -> Result<()> {
        let cause = "--sharpness, --translate, --scale, --slice and --cells are for a quaternion shape";
        refuse_if(*self != Self::default(), cause)
    }
}

#[derive(Parser, Default, PartialEq)]
#[command(next_help_heading = "Shapes")]
pub struct Viewing {
    #[command(flatten)]
    pub controls: Controls,
    /// Degrees round the y axis, and above the horizon [default: 35,15]
    #[arg(long, value_name = "YAW,PITCH", value_parser = numbers::<f32, 2>, allow_hyphen_values = true)]
    view: Option<[f32; 2]>,
}

impl Viewing {
    pub fn shot(&self, size: Option<Size>, zoom: Option<f32>) -> Shot {
        let mut shot = Shot::new(match size.unwrap_or(Size::LongSide(SIZE)) {
            Size::LongSide(side) => UVec2::splat(side),
            Size::Exact(size) => size,
        });
        [shot.yaw, shot.pitch] = self.view.unwrap_or([shot.yaw, shot.pitch]);
        shot.zoom = zoom.unwrap_or(shot.zoom);
        shot
    }

    /// For a file that has no shape.
    pub fn refuse(&self) -> Result<()> {
        self.controls.refuse()?;
        refuse_if(*self != Self::default(), "--view is for a quaternion shape")
    }
}
