//! The vector of an artwork's numbers: what is where, and in which form.
//!
//! ```text
//! vector    = background RGBA, layer...
//! layer     = final affine, tone, speed, smooth, [final generator], generator..., [palette], [transitions]
//! generator = affine, post affine, colour, log weight, opacity, (variation weight, parameter...)...
//! ```
//!
//! The layer of a figure is in `figure.rs`.

use std::fmt::Display;
use std::sync::Arc;

use bevy::color::{ColorToComponents, Srgba};
use bevy::math::Affine2;

use super::{Blend, Layer, Plan};
use crate::model::{Artwork, Flame, Generator, Groups, Locks, Tone};
use crate::variation::VariationDefinition;

pub const BACKGROUND_LEN: usize = 4;

// Within a layer.
pub const FINAL_AFFINE: u32 = 0;
pub const TONE: u32 = 6;
/// `1 − 1/β`: the share of the way to its generator's colour that a sample's colour moves.
pub const SPEED: u32 = 12;
/// 1 if the palette blends between its colours.
pub const SMOOTH: u32 = 13;
pub const FINAL_GENERATOR: u32 = 14;

// Within a generator.
pub const AFFINE: u32 = 0;
pub const POST: u32 = 6;
/// RGBA; or, with a palette, the position and the speed.
pub const COLOR: u32 = 12;
pub const LOG_WEIGHT: u32 = 16;
pub const OPACITY: u32 = 17;
pub const VARIATIONS: u32 = 18;

/// Stands for the logarithm of 0.
const LOG_OF_ZERO: f32 = -1e3;

pub fn generator_len(blend: &[Arc<VariationDefinition>]) -> u32 {
    VARIATIONS + blend.iter().map(|definition| 1 + definition.parameters().len() as u32).sum::<u32>()
}

/// The two halves of an affine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Matrix,
    Translation,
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
            Self::Background => Groups::BACKGROUND,
            Self::Fixed | Self::BackgroundAlpha => return false,
        })
    }

    fn is_logarithmic(self) -> bool {
        use Role::{Brightness, Exposure, Scale, Taper, Weight, Width};
        matches!(self, Weight | Exposure | Brightness | Scale | Taper | Width)
    }

    /// From the model's number to the vector's.
    pub fn encode(self, value: f32) -> f32 {
        match self {
            _ if self.is_logarithmic() => value.ln().max(LOG_OF_ZERO),
            Self::Rotation | Self::Angle => value.to_radians(),
            Self::Beta => 1.0 - value.recip(),
            Self::Color | Self::Alpha | Self::PaletteColor | Self::Background | Self::BackgroundAlpha => {
                value.clamp(0.0, 1.0)
            }
            _ => value,
        }
    }

    fn decode(self, number: f32) -> f32 {
        match self {
            _ if self.is_logarithmic() => number.exp(),
            Self::Rotation | Self::Angle => number.to_degrees(),
            Self::Beta => (1.0 - number).recip(),
            _ => number,
        }
    }
}

/// Visits each number of the model in the vector's order, with its role and whether it is learned.
pub(super) struct Walk<'a> {
    learned: Groups,
    /// Those of whatever is being visited.
    locks: Locks,
    visit: &'a mut dyn FnMut(Role, bool, &mut f32),
}

impl Walk<'_> {
    /// `name` is what locks it.
    pub fn number(&mut self, role: Role, name: impl Display, value: &mut f32) {
        (self.visit)(role, role.is_in(self.learned) && !self.locks.contains(name), value);
    }

    pub fn fixed(&mut self, values: impl IntoIterator<Item = f32>) {
        values.into_iter().for_each(|mut value| self.number(Role::Fixed, "", &mut value));
    }

    fn affine(&mut self, role: fn(Part) -> Role, name: &str, affine: &mut Affine2) {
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

    fn generator(&mut self, generator: &mut Generator, blend: &Blend, has_palette: bool) {
        let flame_locks = std::mem::replace(&mut self.locks, generator.locks.clone());
        self.affine(Role::Affine, "affine", &mut generator.affine);
        self.affine(Role::Post, "post", &mut generator.post);
        if has_palette {
            self.number(Role::PalettePosition, "palette_position", &mut generator.palette_position);
            self.number(Role::PaletteSpeed, "palette_speed", &mut generator.palette_speed);
            self.fixed([0.0; 2]);
        } else {
            self.color([Role::Color, Role::Alpha], "color", &mut generator.color);
        }
        self.number(Role::Weight, "weight", &mut generator.weight);
        self.fixed([generator.opacity]);
        for (used, definition) in generator.variations.iter_mut().zip(blend) {
            self.number(Role::VariationWeight, format_args!("{}.weight", used.name), &mut used.weight);
            for (name, default) in definition.parameters() {
                let before = used.parameters.get(name).copied().unwrap_or(default);
                let mut value = before;
                self.number(Role::VariationParameter, format_args!("{}.{name}", used.name), &mut value);
                if value != before {
                    used.parameters.insert(name.into(), value);
                }
            }
        }
        self.locks = flame_locks;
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

    fn flame(&mut self, flame: &mut Flame, layer: &Layer) {
        let structure = &layer.structure;
        let has_palette = flame.palette.is_some();
        let learned = if flame.locks.contains(Locks::ALL) { Groups::NONE } else { structure.learned };
        (self.learned, self.locks) = (learned, flame.locks.clone());
        if let Some(figure) = &mut flame.figure {
            return self.figure(figure, flame.final_affine);
        }
        self.affine(Role::FinalAffine, "final_affine", &mut flame.final_affine);
        self.tone(&mut flame.tone);
        self.number(Role::Beta, "beta", &mut flame.beta);
        self.fixed([f32::from(flame.palette.as_ref().is_some_and(|palette| palette.smooth))]);
        if let (Some(generator), Some(blend)) = (&mut flame.final_generator, &structure.final_blend) {
            self.learned = learned - (Groups::WEIGHTS | Groups::COLORS | Groups::BETA);
            self.generator(generator, blend, has_palette);
            self.learned = learned;
        }
        for (generator, blend) in flame.generators.iter_mut().zip(&structure.blends) {
            self.generator(generator, blend, has_palette);
        }
        for channel in flame.palette.iter_mut().flat_map(|palette| palette.colors.iter_mut().flatten()) {
            self.number(Role::PaletteColor, "palette", channel);
        }
        for generator in flame.generators.iter().filter(|_| structure.has_transitions) {
            self.fixed((0..flame.generators.len()).map(|next| generator.transition(next)));
        }
    }
}

impl Plan {
    fn walk(&self, artwork: &mut Artwork, visit: &mut dyn FnMut(Role, bool, &mut f32)) {
        let learned = if self.learns_background { Groups::BACKGROUND } else { Groups::NONE };
        let mut walk = Walk { learned, locks: artwork.composition.locks.clone(), visit };
        walk.color(
            [Role::Background, Role::BackgroundAlpha],
            "background",
            &mut artwork.composition.background,
        );
        artwork.flames.iter_mut().zip(&self.layers).for_each(|(flame, layer)| walk.flame(flame, layer));
    }

    /// The vector of an artwork that has this plan's structure.
    pub fn numbers(&self, artwork: &Artwork) -> Vec<f32> {
        let mut numbers = Vec::with_capacity(self.len);
        self.walk(&mut artwork.clone(), &mut |role, _, value| numbers.push(role.encode(*value)));
        numbers
    }

    /// The role of each number of the vector, or `None` for one that is not learned.
    pub fn roles(&self, artwork: &Artwork) -> Vec<Option<Role>> {
        let mut roles = Vec::with_capacity(self.len);
        self.walk(&mut artwork.clone(), &mut |role, is_learned, _| roles.push(is_learned.then_some(role)));
        roles
    }

    /// Writes the learned numbers of a vector into an artwork. All others keep every bit.
    pub fn write(&self, numbers: &[f32], artwork: &mut Artwork) {
        let mut numbers = numbers.iter();
        self.walk(artwork, &mut |role, is_learned, value| match numbers.next() {
            Some(&number)
                if is_learned && number != role.encode(*value) && role.decode(number).is_finite() =>
            {
                *value = role.decode(number)
            }
            _ => {}
        });
    }
}
