//! All about a flame's generators that decides their layout and their programs.

use std::sync::Arc;

use bevy_math::Affine2;

use super::layout::{self, DEPTH_AFFINES_LEN, DISTANCE_COLOR_LEN};
use crate::error::Result;
use crate::model::{DepthAffines, FlameCamera, Generator, Groups};
use crate::passes::Request;
use crate::plan::Grading;
use crate::variation::VariationDefinition;

/// The variations of a generator, in order.
pub(crate) type Blend = Vec<Arc<VariationDefinition>>;

/// The parts of a camera that cost time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lens {
    pub has_blur: bool,
    pub has_fog: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Structure {
    pub blends: Vec<Blend>,
    pub finals: Vec<Blend>,
    pub camera: Option<Lens>,
    /// False only where every post affine is the identity and stays so.
    pub has_post: bool,
    pub has_transitions: bool,
    pub has_tints: bool,
    pub has_distance_colors: bool,
    /// Whether any generator takes only a share of direct colour, and whether any has depth affines.
    pub has_direct_shares: bool,
    pub has_depth_affines: bool,
    pub keeps_depth: bool,
    pub is_motif: bool,
    pub palette_colors: u32,
    pub has_palette_alphas: bool,
    pub grading: Grading,
    pub learned: Groups,
}

impl Structure {
    pub fn new(&Request { flame, variations, learned }: &Request) -> Result<Self> {
        let blend = |generator: &Generator| {
            generator.variations.iter().map(|used| variations.resolve(used)).collect::<Result<Blend>>()
        };
        let further = flame.further_finals.iter().filter(|_| flame.final_generator.is_some());
        let lens = |camera: FlameCamera| Lens {
            has_blur: camera.depth_of_field.blur != 0.0,
            has_fog: camera.fog > 0.0,
        };
        let has_transitions = flame.has_transitions();
        Ok(Self {
            blends: flame.generators.iter().map(blend).collect::<Result<_>>()?,
            finals: flame.final_generator.iter().chain(further).map(blend).collect::<Result<_>>()?,
            camera: flame.camera.map(lens),
            has_post: learned.is_none_or(|learned| learned.contains(Groups::POST_AFFINES))
                || flame.generators.iter().any(|generator| generator.post != Affine2::IDENTITY),
            has_transitions,
            has_tints: flame.generators.iter().any(|generator| generator.tint.is_some()),
            has_distance_colors: flame.palette.is_some()
                && flame.all_generators().any(|generator| generator.distance_color.is_some()),
            has_direct_shares: flame.all_generators().any(|generator| generator.direct_color != 1.0),
            has_depth_affines: flame
                .all_generators()
                .any(|generator| generator.depth_affines != DepthAffines::default()),
            keeps_depth: flame.keeps_depth,
            is_motif: !flame.copies.is_empty(),
            palette_colors: flame.palette.as_ref().map_or(0, |palette| palette.colors.len() as u32),
            has_palette_alphas: flame.palette.as_ref().is_some_and(|palette| !palette.is_opaque()),
            grading: Grading::of(&flame.tone),
            learned: learned.unwrap_or_default()
                - if has_transitions { Groups::WEIGHTS } else { Groups::NONE },
        })
    }

    /// Where a generator's colour by distance is, from the end of its variations.
    pub fn distance_color_at(&self) -> u32 {
        self.has_direct_shares.into()
    }

    /// Where a generator's depth affines are, from the end of its variations.
    pub fn depth_affines_at(&self) -> u32 {
        self.distance_color_at() + DISTANCE_COLOR_LEN * u32::from(self.has_distance_colors)
    }

    pub fn generator_len(&self, blend: &Blend) -> u32 {
        layout::variations_end(blend)
            + self.depth_affines_at()
            + DEPTH_AFFINES_LEN * u32::from(self.has_depth_affines)
    }

    /// Where each final generator starts in the flame's block, and then where the last ends.
    pub fn final_offsets(&self) -> impl Iterator<Item = u32> {
        let end_of =
            |count: usize| self.finals[..count].iter().map(|blend| self.generator_len(blend)).sum::<u32>();
        (0..=self.finals.len()).map(move |count| layout::FINAL_GENERATOR + end_of(count))
    }

    pub fn camera_offset(&self) -> u32 {
        self.final_offsets().last().unwrap_or(layout::FINAL_GENERATOR)
    }
}
