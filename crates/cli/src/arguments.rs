//! The flags and values that several commands share.

use std::str::FromStr;

use bevy_math::UVec2;
use clap::{Args, ValueEnum};
use fractal_flames_engine::{Artwork, limits};

use crate::Result;

/// The value of `--backend`.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum BackendName {
    /// A real GPU if there is one, else the CPU
    Auto,
    /// Any graphics adapter, software ones included
    Gpu,
    /// SIMD on all cores; needs no driver
    Cpu,
}

// A doc comment here would replace that of the command in its help.
#[allow(missing_docs)]
#[derive(Args, Clone)]
pub struct Machine {
    /// Where the work runs
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
    /// Threads for the CPU back end [default: all cores]
    #[arg(long, value_name = "N", value_parser = count::<1024>)]
    pub threads: Option<u64>,
}

#[derive(Args, Clone)]
pub struct Common {
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub machine: Machine,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// A whole number from 1 to `MOST`, which may be written like `1e6`.
pub fn count<const MOST: u64>(text: &str) -> Result<u64, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(value) if value > MOST as f64 => Err(format!("it is past the limit of {MOST}")),
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => Err("it must be a whole number, at least 1, such as 24 or 1e6".into()),
    }
}

/// The value of `--size`.
#[derive(Clone, Copy)]
pub enum Size {
    /// One number.
    LongSide(u32),
    /// A width and a height.
    Exact(UVec2),
}

pub fn size(text: &str) -> Result<Size, String> {
    let side = |text: &str| count::<{ limits::PICTURE_SIDE }>(text).map(|side| side as u32);
    match text.split_once(['x', 'X', '×']) {
        Some((width, height)) => Ok(Size::Exact(UVec2::new(side(width)?, side(height)?))),
        None => side(text).map(Size::LongSide),
    }
}

pub fn number_in(low: f32, high: f32, wanted: &'static str) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(|| format!("it must be {wanted}"))
    }
}

/// The value of `--fps`.
pub fn fps() -> impl Fn(&str) -> Result<f32, String> + Clone {
    number_in(0.01, 1000.0, "a number from 0.01 to 1000")
}

/// A number from 0 to 1.
pub fn fraction() -> impl Fn(&str) -> Result<f32, String> + Clone {
    number_in(0.0, 1.0, "a number from 0 to 1")
}

/// So many finite numbers, with commas between.
pub fn numbers<T: FromStr + Copy + Into<f64>, const N: usize>(text: &str) -> Result<[T; N], String> {
    let number = |part: &str| part.trim().parse().ok().filter(|&number: &T| number.into().is_finite());
    let all: Option<Vec<T>> = text.split(',').map(number).collect();
    all.and_then(|all| all.try_into().ok())
        .ok_or_else(|| format!("it must be {N} numbers, with commas between"))
}

impl Size {
    /// The width and height that the flag gives an artwork. Without the flag it keeps its own.
    pub(crate) fn of(flag: Option<Self>, artwork: &Artwork) -> UVec2 {
        match flag {
            None => artwork.composition.size,
            Some(Self::LongSide(side)) => artwork.composition.size_with_long_side(side),
            Some(Self::Exact(size)) => size,
        }
    }

    /// The artwork at this size.
    pub fn apply(self, artwork: Artwork) -> Artwork {
        let size = Self::of(Some(self), &artwork);
        artwork.resized(size)
    }
}
