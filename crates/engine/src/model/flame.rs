//! A flame: one layer of a composition.

use std::collections::BTreeSet;

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_math::Affine2;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::spelling::{self, is_default};
use super::{
    Contribution, Figure, FlameCamera, Foreign, Generator, Locks, Motif, MotifCopy, Tone, Unknown, Variation,
    above, finite, limits,
};
use crate::error::{FlameError, Result, ensure};

/// A fractal flame. As a child of a [`Composition`](super::Composition) it is one of its layers;
/// later children lie over earlier ones.
///
/// ```
/// # use bevy::{math::Affine2, prelude::*};
/// # use bevy_fractal_flames::prelude::*;
/// // Sierpiński's triangle.
/// let half_way_to = |corner: Vec2| Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.5), 0.0, 0.5 * corner));
/// let flame = Flame::new([vec2(-0.9, 0.9), vec2(0.9, 0.9), vec2(0.0, -0.9)].map(half_way_to));
/// assert_eq!(flame.with_variations(["swirl", "linear"]).variation_names(), ["linear", "swirl"]);
/// ```
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "bevy",
    derive(Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Flame {
    /// A name for people to read.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Above 1. Each step divides the share of older generators in a sample's colour by this.
    #[default(2.0)]
    pub beta: f32,
    /// Takes the flame to picture space, whose long side runs from -1 to 1, with y down.
    #[serde(with = "spelling::affine")]
    pub final_affine: Affine2,
    /// How density becomes opacity.
    pub tone: Tone,
    /// Whether its samples are added to those of the layer below, and how much they count.
    #[serde(skip_serializing_if = "is_default")]
    pub contribution: Contribution,
    /// The functions of the chaos game.
    pub generators: Vec<Generator>,
    /// Moves each plotted point, before the final affine. The chain goes on without it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub final_generator: Option<Generator>,
    /// More final generators, as JWildfire has. Each acts after the one before, and only if there is a first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub further_finals: Vec<Generator>,
    /// The 3D camera. Without one, the flame is seen straight down its z axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<FlameCamera>,
    /// Whether a flat variation adds its weight times z to the sum (JWildfire's `preserve_z`). Else it adds no z.
    #[serde(skip_serializing_if = "is_default")]
    pub keeps_depth: bool,
    /// With a palette, samples are coloured by their position in it, not by generator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub palette: Option<Palette>,
    /// How the flame is framed and coloured where it is copied.
    #[serde(skip_serializing_if = "is_default")]
    pub motif: Motif,
    /// With copies, the flame is a motif: each sample goes through one of them before the final affine.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<MotifCopy>,
    /// With a figure, the layer draws that and not the chaos game. Of the other fields only the
    /// name, the final affine and the locks then count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub figure: Option<Figure>,
    /// What of the figure the next run of learning searches for first.
    #[serde(skip)]
    pub unknown: Option<Unknown>,
    /// What learning leaves alone.
    #[serde(skip_serializing_if = "Locks::is_empty")]
    pub locks: Locks,
    /// What another program's file said about it that has no meaning here.
    #[serde(skip_serializing_if = "is_default")]
    pub foreign: Foreign,
    /// Whether its numbers are only a guess, which learning may replace with a better start.
    #[serde(skip)]
    pub(crate) is_unplaced: bool,
    /// In the copy of an artwork that is drawn: whether it is a layer of a composition in the graph, and whether a tone
    /// node paints its sums.
    #[serde(skip)]
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    pub(crate) is_nested: bool,
    #[serde(skip)]
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    pub(crate) leaves_sums: bool,
}

impl Flame {
    /// A flame of these generators, coloured by generator, with the default tone.
    pub fn new(generators: impl IntoIterator<Item = Generator>) -> Self {
        Self { generators: generators.into_iter().collect(), ..Self::default() }
    }

    /// Makes learning search for its figure, and not only go on from it.
    #[must_use]
    pub fn with_unknown(self, unknown: Unknown) -> Self {
        Self { unknown: Some(unknown), ..self }
    }

    /// Gives every generator an equal blend of these variations.
    #[must_use]
    pub fn with_variations<Name: Into<String>>(mut self, names: impl IntoIterator<Item = Name>) -> Self {
        let mut blend: Vec<Variation> = names.into_iter().map(|name| Variation::new(name, 1.0)).collect();
        let share = (blend.len() as f32).recip();
        blend.iter_mut().for_each(|variation| variation.weight = share);
        self.generators.iter_mut().for_each(|generator| generator.variations.clone_from(&blend));
        self
    }

    /// The generators, and then the final ones.
    pub fn all_generators(&self) -> impl Iterator<Item = &Generator> {
        self.generators.iter().chain(&self.final_generator).chain(&self.further_finals)
    }

    /// Like [`all_generators`](Self::all_generators), to change them.
    pub fn all_generators_mut(&mut self) -> impl Iterator<Item = &mut Generator> {
        self.generators.iter_mut().chain(&mut self.final_generator).chain(&mut self.further_finals)
    }

    /// Makes generator `i` a copy of the old generator `order[i]`: to delete, duplicate or reorder
    /// them. Transitions follow their generators. An index past the last is left out.
    pub fn rearrange(&mut self, order: impl IntoIterator<Item = usize>) {
        let order: Vec<usize> = order.into_iter().filter(|&old| old < self.generators.len()).collect();
        let copy = |&old: &usize| {
            let mut generator = self.generators[old].clone();
            if !generator.transitions.is_empty() {
                generator.transitions = order.iter().map(|&next| generator.transition(next)).collect();
            }
            generator
        };
        self.generators = order.iter().map(copy).collect();
    }

    /// Whether any parameter of it, of a generator or of a copy is locked.
    pub fn has_locks(&self) -> bool {
        !self.locks.is_empty()
            || self.all_generators().any(|generator| !generator.locks.is_empty())
            || self.copies.iter().any(|copy| !copy.locks.is_empty())
    }

    /// The names of the variations that it uses, each once, in alphabetical order.
    pub fn variation_names(&self) -> Vec<&str> {
        let used = self.all_generators().flat_map(|generator| &generator.variations);
        used.map(|variation| variation.name.as_str()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The variations and features of an imported flame that are kept but not drawn. A hidden layer lacks none.
    pub fn unsupported(&self) -> Vec<&str> {
        if self.contribution.share == 0.0 {
            return Vec::new();
        }
        let foreign = self.all_generators().map(|generator| &generator.foreign).chain([&self.foreign]);
        let names = foreign.flat_map(|foreign| &foreign.unsupported).map(String::as_str);
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The path, from the flame on, of one of [`all_generators`](Self::all_generators).
    pub(crate) fn generator_path(&self, index: usize) -> String {
        match index
            .checked_sub(self.generators.len())
            .map(|last| last.checked_sub(self.final_generator.iter().len()))
        {
            None => format!("generators[{index}]"),
            Some(None) => "final_generator".into(),
            Some(Some(further)) => format!("further_finals[{further}]"),
        }
    }

    /// Whether the choice of a generator depends on the one before it.
    pub(crate) fn has_transitions(&self) -> bool {
        self.generators.iter().flat_map(|generator| &generator.transitions).any(|&factor| factor != 1.0)
    }

    /// The part of [`Artwork::validate`](super::Artwork::validate) that is about this.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        limits::check_len("the number of generators", &self.generators, limits::GENERATORS)?;
        above("beta", self.beta, 1.0)?;
        finite("a number of the final affine", self.final_affine.to_cols_array())?;
        self.tone.validate()?;
        self.contribution.validate()?;
        self.camera.iter().try_for_each(FlameCamera::validate)?;
        limits::check_len(
            "the number of further final generators",
            &self.further_finals,
            limits::FURTHER_FINALS,
        )?;
        if let Some(figure) = &self.figure {
            figure.placement().validate()?;
            figure.kind().validate()?;
            ensure(self.all_generators().next().is_none(), || {
                "a layer has generators or a figure, not both".into()
            })?;
        }
        for (index, generator) in self.all_generators().enumerate() {
            generator
                .validate()
                .map_err(|error| FlameError::Invalid(format!("generator {index}: {error}")))?;
        }
        limits::check_len("the number of copies", &self.copies, limits::COPIES)?;
        ensure(self.copies.is_empty() || self.figure.is_none(), || {
            "a figure cannot have copies; only a flame can".into()
        })?;
        self.motif.validate()?;
        for (index, copy) in self.copies.iter().enumerate() {
            copy.validate().map_err(|error| FlameError::Invalid(format!("copy {index}: {error}")))?;
        }
        self.palette.iter().try_for_each(Palette::validate)?;
        Ok(())
    }
}

/// Colours by position: of `n` colours, position `t` picks number `⌊t·n⌋`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Palette {
    /// Whether a position between two colours blends them.
    #[serde(default)]
    pub smooth: bool,
    /// sRGB-encoded red, green and blue, from 0 to 1.
    pub colors: Vec<[f32; 3]>,
    /// The straight alpha of each colour, from 0 to 1. With none, the palette is opaque. A list of another length
    /// than the colours is stretched over them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub alphas: Vec<f32>,
}

impl Palette {
    /// An opaque palette that does not blend between its colours.
    pub fn new(colors: impl IntoIterator<Item = [f32; 3]>) -> Self {
        Self { smooth: false, colors: colors.into_iter().collect(), alphas: Vec::new() }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        limits::check_len("the number of palette colours", &self.colors, limits::PALETTE_COLORS)?;
        ensure(self.colors.len() >= 2, || "a palette needs at least two colours".into())?;
        finite("a channel of the palette", self.colors.iter().flatten().copied())?;
        limits::check_len("the number of palette alphas", &self.alphas, limits::PALETTE_COLORS)?;
        for alpha in &self.alphas {
            ensure((0.0..=1.0).contains(alpha), || {
                format!("an alpha of the palette is {alpha}; it must be from 0 to 1")
            })?;
        }
        Ok(())
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.alphas.iter().all(|&alpha| alpha == 1.0)
    }

    /// The alpha of entry number `index`, if the palette is cut into `count` entries.
    pub(crate) fn alpha(&self, index: usize, count: usize) -> f32 {
        self.alphas.get(index * self.alphas.len() / count.max(1)).copied().unwrap_or(1.0)
    }

    /// One for each colour.
    pub(crate) fn each_alpha(&self) -> impl Iterator<Item = f32> {
        (0..self.colors.len()).map(|index| self.alpha(index, self.colors.len()))
    }
}
