//! The vector of an artwork's numbers: what each means, and the walk that visits them in order.
//!
//! ```text
//! vector = background RGBA, block of each layer...
//! header = final affine, tone, speed, smooth
//! ```
//!
//! Each kind of layer lays out its own block. One that is made of samples starts with the header.

use std::fmt::Display;

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::Affine2;

use crate::model::{Composition, Flame, Groups, Locks, Tone};

pub const BACKGROUND_LEN: usize = 4;

// Within the header.
pub const FINAL_AFFINE: u32 = 0;
pub const TONE: u32 = 6;
/// `1 − 1/β`: the share of the way to its generator's colour that a sample's colour moves.
pub const SPEED: u32 = 12;
/// 1 if the palette blends between its colours.
pub const SMOOTH: u32 = 13;
pub const HEADER_LEN: u32 = 14;

/// Stands for the logarithm of 0.
const LOG_OF_ZERO: f32 = -1e3;

/// The two halves of an affine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Matrix,
    Translation,
}

/// The numbers of a motif's copy that are learned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CopyPart {
    Position,
    /// Its scale over its base scale.
    Growth,
    Rotation,
    Stretch,
    Weight,
    Color,
}

/// What a number of the vector means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Affine(Part),
    Post(Part),
    FinalAffine(Part),
    VariationWeight,
    VariationParameter,
    Weight,
    Color,
    Alpha,
    PalettePosition,
    PaletteSpeed,
    PaletteColor,
    Beta,
    Exposure,
    Brightness,
    Gamma,
    Background,
    Position,
    Scale,
    Rotation,
    /// A Julia set's `c`.
    Constant,
    Offset,
    Angle,
    Taper,
    Width,
    Copy(CopyPart),
    /// Never learned.
    Fixed,
    /// Not learned either, but held from 0 to 1.
    BackgroundAlpha,
}

impl Role {
    pub fn is_in(self, groups: Groups) -> bool {
        groups.contains(match self {
            Self::Affine(_) | Self::Constant | Self::Offset | Self::Angle | Self::Taper => Groups::AFFINES,
            Self::Post(_) => Groups::POST_AFFINES,
            Self::FinalAffine(_) | Self::Position | Self::Scale | Self::Rotation => Groups::FINAL_AFFINE,
            Self::VariationWeight => Groups::VARIATION_WEIGHTS,
            Self::VariationParameter => Groups::VARIATION_PARAMETERS,
            Self::Weight => Groups::WEIGHTS,
            Self::Color | Self::Alpha | Self::PalettePosition | Self::PaletteColor => Groups::COLORS,
            Self::Beta | Self::PaletteSpeed => Groups::BETA,
            Self::Exposure | Self::Brightness | Self::Gamma | Self::Width => Groups::TONE,
            Self::Copy(CopyPart::Weight) => Groups::WEIGHTS,
            Self::Copy(CopyPart::Color) => Groups::COLORS,
            Self::Copy(_) => Groups::AFFINES,
            Self::Background => Groups::BACKGROUND,
            Self::Fixed | Self::BackgroundAlpha => return false,
        })
    }

    fn is_logarithmic(self) -> bool {
        use Role::{Brightness, Exposure, Scale, Taper, Weight, Width};
        matches!(self, Weight | Exposure | Brightness | Scale | Taper | Width)
            || matches!(self, Self::Copy(CopyPart::Growth | CopyPart::Weight))
    }

    /// From the model's number to the vector's.
    pub fn encode(self, value: f32) -> f32 {
        match self {
            _ if self.is_logarithmic() => value.ln().max(LOG_OF_ZERO),
            Self::Rotation | Self::Angle | Self::Copy(CopyPart::Rotation) => value.to_radians(),
            Self::Beta => 1.0 - value.recip(),
            Self::Color
            | Self::Alpha
            | Self::PaletteColor
            | Self::Background
            | Self::BackgroundAlpha
            | Self::Copy(CopyPart::Color) => value.clamp(0.0, 1.0),
            _ => value,
        }
    }

    /// The other way from [`encode`](Self::encode).
    pub fn decode(self, number: f32) -> f32 {
        match self {
            _ if self.is_logarithmic() => number.exp(),
            Self::Rotation | Self::Angle | Self::Copy(CopyPart::Rotation) => number.to_degrees(),
            Self::Beta => (1.0 - number).recip(),
            _ => number,
        }
    }
}

/// Visits each number of the model in the vector's order, with its role and whether it is learned.
pub struct Walk<'a> {
    /// The groups that are learned, and the locks, of whatever is being visited.
    pub learned: Groups,
    pub locks: Locks,
    /// For the numbers of a layer that depend on it.
    pub composition: &'a Composition,
    pub visit: &'a mut dyn FnMut(Role, bool, &mut f32),
}

impl Walk<'_> {
    /// `name` is what locks it.
    pub fn number(&mut self, role: Role, name: impl Display, value: &mut f32) {
        (self.visit)(role, role.is_in(self.learned) && !self.locks.contains(name), value);
    }

    pub fn fixed(&mut self, values: impl IntoIterator<Item = f32>) {
        values.into_iter().for_each(|mut value| self.number(Role::Fixed, "", &mut value));
    }

    pub fn affine(&mut self, role: fn(Part) -> Role, name: &str, affine: &mut Affine2) {
        let mut numbers = affine.to_cols_array();
        for (index, number) in numbers.iter_mut().enumerate() {
            let part = if index < 4 { Part::Matrix } else { Part::Translation };
            self.number(role(part), format_args!("{name}.{index}"), number);
        }
        *affine = Affine2::from_cols_array(&numbers);
    }

    pub fn color(&mut self, [rgb, alpha]: [Role; 2], name: &str, color: &mut Srgba) {
        let mut channels = color.to_f32_array();
        [rgb, rgb, rgb, alpha]
            .into_iter()
            .zip(&mut channels)
            .for_each(|(role, channel)| self.number(role, name, channel));
        *color = Srgba::from_f32_array(channels);
    }

    fn tone(&mut self, tone: &mut Tone) {
        match tone {
            Tone::Peak => self.fixed([0.0; 6]),
            Tone::Density(tone) => {
                self.number(Role::Exposure, "exposure", &mut tone.exposure);
                self.fixed([0.0; 5]);
            }
            Tone::Flam3(tone) => {
                self.number(Role::Brightness, "brightness", &mut tone.brightness);
                self.fixed([tone.contrast]);
                self.number(Role::Gamma, "gamma", &mut tone.gamma);
                self.fixed([tone.gamma_threshold, tone.vibrancy, tone.highlight_power]);
            }
        }
    }

    /// The header of a layer that is made of samples.
    pub fn header(&mut self, flame: &mut Flame) {
        self.affine(Role::FinalAffine, "final_affine", &mut flame.final_affine);
        self.tone(&mut flame.tone);
        self.number(Role::Beta, "beta", &mut flame.beta);
        self.fixed([f32::from(flame.palette.as_ref().is_some_and(|palette| palette.smooth))]);
    }
}
