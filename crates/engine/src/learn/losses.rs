//! The goal of each loss node of a graph.

use std::sync::Arc;

use bevy_color::Srgba;
use bevy_math::UVec2;

use super::learnable::ask_leader;
use super::plane::sums_of_squares;
use super::target::Pixels;
use super::{LearnSettings, Recipe, Target};
use crate::error::Result;
use crate::math::from_bytes;
use crate::model::{Artwork, GraphNode, NodePicture, limits};
use crate::plan::Goal;
use crate::variation::{NodeDefinition, Variations};

/// What a loss node asks of its goal.
#[derive(Clone, PartialEq)]
struct Wish {
    picture: Option<NodePicture>,
    /// 0 leaves them to the layers.
    levels: u32,
}

impl Wish {
    fn of(node: &GraphNode) -> Self {
        let levels = node.parameters.get(NodeDefinition::LEVELS).copied().unwrap_or(0.0);
        Self { picture: node.picture.clone(), levels: levels.min(NodeDefinition::MOST_LEVELS).round() as u32 }
    }
}

#[derive(Default)]
pub(super) struct Losses {
    wishes: Vec<Wish>,
    /// The own target of each, cut to the shape of the run's.
    targets: Vec<Option<Target>>,
    shape: UVec2,
    /// The goals, after the run's own goal and the background for which they were made.
    made: Option<(Arc<Goal>, Srgba, Vec<Arc<Goal>>)>,
}

/// The middle of a picture, in the aspect of `shape`.
fn cut_to(picture: &NodePicture, shape: UVec2) -> Result<Target> {
    let scale = (picture.size().as_dvec2() / shape.as_dvec2()).min_element();
    let size = (scale * shape.as_dvec2()).round().as_uvec2().clamp(UVec2::ONE, picture.size());
    let corner = (picture.size() - size) / 2;
    let pixel = |x: u32, y: u32| from_bytes(picture.image()[(corner.x + x, corner.y + y)].0);
    Target::new(shape, Pixels::from_fn(size, limits::RESOLUTION as u32, pixel)?, None)
}

/// The same over a pyramid of so many levels, which all count alike.
fn with_levels(mut goal: Goal, levels: u32) -> Goal {
    goal.weights.iter_mut().for_each(|weight| *weight /= levels as f32);
    for finer in 0..levels as usize - 1 {
        let weights =
            sums_of_squares(goal.coarse_weights.last().unwrap_or(&goal.weights), goal.size_of_level(finer));
        goal.coarse_weights.push(weights);
    }
    goal
}

/// The goal that suits an artwork's layers, from the plain one of a target.
pub(super) fn suited(goal: Goal, target: &Target, artwork: &Artwork, learn: &LearnSettings) -> Goal {
    match learn.recipe {
        Recipe::Paper => goal,
        _ => ask_leader(artwork, |kind| kind.goal(goal, target)),
    }
}

impl Losses {
    /// Follows the loss nodes of an artwork that learns this `target`.
    pub fn follow(&mut self, artwork: &Artwork, target: &Target, variations: &Variations) -> Result<()> {
        let wishes: Vec<Wish> = artwork.graph.losses(variations).map(Wish::of).collect();
        if (&wishes, target.size) != (&self.wishes, self.shape) {
            let cut =
                |wish: &Wish| wish.picture.as_ref().map(|picture| cut_to(picture, target.size)).transpose();
            *self = Self {
                targets: wishes.iter().map(cut).collect::<Result<_>>()?,
                wishes,
                shape: target.size,
                made: None,
            };
        }
        Ok(())
    }

    /// The target of each loss. `usual` is the run's own.
    pub fn targets<'a>(&'a self, usual: &'a Target) -> impl Iterator<Item = &'a Target> {
        self.targets.iter().map(move |own| own.as_ref().unwrap_or(usual))
    }

    /// The goal of each loss, while the run has this `goal` of its `target`, over this `background`.
    pub fn goals(
        &mut self,
        goal: &Arc<Goal>,
        target: &Target,
        background: Srgba,
        artwork: &Artwork,
        learn: &LearnSettings,
    ) -> Vec<Arc<Goal>> {
        if let Some((usual, under, goals)) = &self.made
            && Arc::ptr_eq(usual, goal)
            && (*under == background || !self.targets.iter().flatten().any(Target::is_transparent))
        {
            return goals.clone();
        }
        let make = |(wish, target): (&Wish, &Target)| match (wish.levels, &wish.picture) {
            (0, None) => goal.clone(),
            (0, _) => Arc::new(suited(target.goal_of_size(goal.size, background), target, artwork, learn)),
            (levels, _) => Arc::new(with_levels(target.goal_of_size(goal.size, background), levels)),
        };
        let goals: Vec<Arc<Goal>> = self.wishes.iter().zip(self.targets(target)).map(make).collect();
        self.made = Some((goal.clone(), background, goals.clone()));
        goals
    }
}
