//! What both back ends are given: an artwork as a flat vector of numbers, the programs that read
//! it, and the jobs to do with them.
//!
//! A [`Plan`] holds only structure. Changing a number changes the vector and compiles nothing.

pub(crate) mod field;
pub(crate) mod figure;
mod filter;
mod grid;
mod job;
pub(crate) mod layout;
mod programs;
pub(crate) mod random;

pub(crate) use filter::{Estimator, SPLAT_OVERSAMPLE, splat_slopes};
pub(crate) use grid::{Cells, Grid, Region};
pub(crate) use job::*;
pub(crate) use programs::{Differentiable, PAINT_INPUTS, UPDATE_INPUTS, update_program};

use std::sync::Arc;

use crate::error::Result;
use crate::families::lsystem::Move;
use crate::model::{Artwork, Flame, Generator, Groups, Tone};
use crate::variation::{Program, VariationDefinition, Variations};
use bevy::math::Affine2;

/// The variations of a generator, in order.
type Blend = Vec<Arc<VariationDefinition>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ToneKind {
    Peak,
    Density,
    Flam3,
}

/// All about a flame that decides its layout and its programs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Structure {
    blends: Vec<Blend>,
    final_blend: Option<Blend>,
    /// False only where every post affine is the identity and stays so.
    has_post: bool,
    has_transitions: bool,
    palette_colors: u32,
    pub tone: ToneKind,
    pub figure: Option<figure::Form>,
    pub learned: Groups,
}

impl Structure {
    /// `learned` is `None` for a drawing.
    fn new(flame: &Flame, variations: &Variations, learned: Option<Groups>) -> Result<Self> {
        let blend = |generator: &Generator| {
            generator.variations.iter().map(|used| variations.resolve(used)).collect::<Result<Blend>>()
        };
        let has_transitions = flame.has_transitions();
        Ok(Self {
            blends: flame.generators.iter().map(blend).collect::<Result<_>>()?,
            final_blend: flame.final_generator.as_ref().map(blend).transpose()?,
            has_post: learned.is_none_or(|learned| learned.contains(Groups::POST_AFFINES))
                || flame.generators.iter().any(|generator| generator.post != Affine2::IDENTITY),
            has_transitions,
            figure: flame.figure.as_ref().map(figure::Form::of),
            palette_colors: flame.palette.as_ref().map_or(0, |palette| palette.colors.len() as u32),
            tone: match flame.tone {
                Tone::Peak => ToneKind::Peak,
                Tone::Density(_) => ToneKind::Density,
                Tone::Flam3(_) => ToneKind::Flam3,
            },
            learned: learned.unwrap_or_default()
                - if has_transitions { Groups::WEIGHTS } else { Groups::NONE },
        })
    }
}

/// Where a generator's numbers are, and which program reads them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// The offset of its block within the layer's.
    pub offset: u32,
    /// An index into [`Layer::shapes`].
    pub shape: u32,
}

/// The plan of one flame. Offsets are within its block of the vector.
#[derive(Debug)]
pub(crate) struct Layer {
    pub structure: Structure,
    /// Where its block is in the vector.
    pub block: std::ops::Range<usize>,
    pub generators: Vec<Slot>,
    /// One program for each different blend of variations: `(x, y) → (x, y)`.
    pub shapes: Vec<Differentiable>,
    /// The final generator and final affine: `(x, y) → (x, y, the final palette speed)`.
    pub plot: Differentiable,
    /// The paint pass. For a drawing with flam3's tone, only its second stage.
    pub paint: Differentiable,
    /// The first stage of flam3's tone, which a drawing applies to bins.
    pub level: Option<Program>,
    /// The offset and number of the palette's colours, three numbers each.
    pub palette: Option<(u32, u32)>,
    /// The offset of a square matrix, with one row for each previous generator.
    pub transitions: Option<u32>,
    /// Those of an L-system's turtle.
    pub moves: Vec<Move>,
}

impl Layer {
    fn new(structure: Structure, start: usize, is_drawing: bool) -> Result<Self> {
        let mut end =
            layout::FINAL_GENERATOR + structure.final_blend.as_deref().map_or(0, layout::generator_len);
        let mut take = |len: u32| {
            end += len;
            end - len
        };
        let mut distinct: Vec<&Blend> = Vec::new();
        let mut generators = Vec::new();
        for blend in &structure.blends {
            let shape = distinct.iter().position(|known| *known == blend).unwrap_or_else(|| {
                distinct.push(blend);
                distinct.len() - 1
            });
            generators.push(Slot { offset: take(layout::generator_len(blend)), shape: shape as u32 });
        }
        let colors = structure.palette_colors;
        let palette = (colors > 0).then(|| (take(3 * colors), colors));
        let transitions = structure.has_transitions.then(|| take(generators.len().pow(2) as u32));
        let (paint, level) = programs::paint(&structure, is_drawing)?;
        Ok(Self {
            block: start..start + structure.figure.as_ref().map_or(end, figure::Form::block_len) as usize,
            moves: if let Some(figure::Form::LSystem(system)) = &structure.figure {
                system.moves()
            } else {
                Vec::new()
            },
            shapes: distinct.iter().map(|blend| programs::shape(blend, &structure)).collect(),
            plot: programs::plot(&structure),
            structure,
            generators,
            paint,
            level,
            palette,
            transitions,
        })
    }

    pub fn learns(&self, groups: Groups) -> bool {
        self.structure.learned.contains(groups)
    }

    pub fn has_final_generator(&self) -> bool {
        self.structure.final_blend.is_some()
    }

    /// The most numbers that one of its generators has.
    pub fn longest_generator(&self) -> u32 {
        self.structure.blends.iter().map(|blend| layout::generator_len(blend)).max().unwrap_or(0)
    }

    /// The length of the part of its block that can have a gradient: all but the transitions.
    pub fn differentiable_len(&self) -> usize {
        self.transitions.map_or(self.block.len(), |at| at as usize)
    }

    /// The most that a sample can weigh, or 0 if the layer, with these numbers, draws nothing.
    pub fn largest_opacity(&self, block: &[f32]) -> f32 {
        let number = |slot: &Slot, at: u32| block[(slot.offset + at) as usize];
        let picked = self.generators.iter().filter(|slot| number(slot, layout::LOG_WEIGHT).exp() > 0.0);
        picked.map(|slot| number(slot, layout::OPACITY)).fold(0.0, f32::max)
    }
}

/// Which groups are learned, of a flame or else of the composition.
type LearnedGroups<'a> = &'a dyn Fn(Option<&Flame>) -> Groups;

/// The layout and programs of an artwork.
#[derive(Debug)]
pub(crate) struct Plan {
    pub layers: Vec<Layer>,
    /// The length of the vector.
    pub len: usize,
    pub learns_background: bool,
}

impl Plan {
    /// Plans a drawing of `artwork`, or its learning if `learned` says which groups of each flame
    /// are learned. An `earlier` plan of the same structure is given back as it is.
    pub fn new(
        artwork: &Artwork,
        variations: &Variations,
        learned: Option<LearnedGroups>,
        earlier: Option<&Arc<Self>>,
    ) -> Result<Arc<Self>> {
        artwork.validate()?;
        let structure =
            |flame| Structure::new(flame, variations, learned.map(|learned| learned(Some(flame))));
        let structures = artwork.flames.iter().map(structure).collect::<Result<Vec<_>>>()?;
        let learns_background = learned.is_some_and(|learned| learned(None).contains(Groups::BACKGROUND));
        if let Some(earlier) = earlier
            && earlier.learns_background == learns_background
            && earlier.layers.iter().map(|layer| &layer.structure).eq(&structures)
        {
            return Ok(earlier.clone());
        }
        let mut plan = Self { layers: Vec::new(), len: layout::BACKGROUND_LEN, learns_background };
        for structure in structures {
            let layer = Layer::new(structure, plan.len, learned.is_none())?;
            plan.len = layer.block.end;
            plan.layers.push(layer);
        }
        Ok(Arc::new(plan))
    }

    /// The layers that play the chaos game.
    pub fn sampled(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().filter(|layer| layer.structure.figure.is_none())
    }

    pub fn has_peak_tone(&self) -> bool {
        self.sampled().any(|layer| layer.structure.tone == ToneKind::Peak)
    }
}
