//! The roles that numbers have in learning.

use crate::model::Groups;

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

/// What a number means to learning: its group, how it is stored in the vector, and its usual learning rate.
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
    NodeParameter,
    /// Never learned.
    Fixed,
    /// Not learned either, but held from 0 to 1.
    BackgroundAlpha,
}

impl Role {
    pub fn is_in(self, groups: Groups) -> bool {
        groups.intersects(match self {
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
            Self::NodeParameter => Groups::NODES,
            Self::Fixed | Self::BackgroundAlpha => Groups::NONE,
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
