//! The structure of an artwork: its layers, and where each has its numbers in the vector.
//!
//! A [`Plan`] holds no numbers. Changing one changes the vector and compiles nothing.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::model::{Artwork, Flame, Groups};
use crate::numbers::{Role, Visit, Visitor, Walk};
use crate::passes::{Layer, Request, Sampling};
use crate::plan::ToneKind;
use crate::plan::layout::BACKGROUND_LEN;
use crate::variation::Variations;

/// Which groups are learned, of a flame or else of the composition.
type LearnedGroups<'a> = &'a dyn Fn(Option<&Flame>) -> Groups;

#[derive(Debug)]
pub struct PlannedLayer {
    pub kind: Arc<dyn Layer>,
    /// Where its numbers are in the vector.
    pub block: Range<usize>,
    /// `None` in a drawing.
    learned: Option<Groups>,
}

/// The layout and programs of an artwork.
#[derive(Debug)]
pub struct Plan {
    pub layers: Vec<PlannedLayer>,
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
        let request =
            |flame| Request { flame, variations, learned: learned.map(|learned| learned(Some(flame))) };
        let requests: Vec<Request> = artwork.flames.iter().map(request).collect();
        let learns_background = learned.is_some_and(|learned| learned(None).contains(Groups::BACKGROUND));
        let serves = |(layer, request): (&PlannedLayer, &Request)| {
            layer.learned == request.learned && layer.kind.serves(request)
        };
        if let Some(earlier) = earlier
            && (earlier.learns_background, earlier.layers.len()) == (learns_background, requests.len())
            && earlier.layers.iter().zip(&requests).all(serves)
        {
            return Ok(earlier.clone());
        }
        let mut plan = Self { layers: Vec::new(), len: BACKGROUND_LEN, learns_background };
        for request in &requests {
            let kind = request.flame.kind().layer(request)?;
            let block = plan.len..plan.len + kind.block_len();
            plan.len = block.end;
            plan.layers.push(PlannedLayer { kind, block, learned: request.learned });
        }
        Ok(Arc::new(plan))
    }

    /// An entry for each layer that is made of samples.
    pub fn sampled(&self) -> impl Iterator<Item = Sampling> {
        self.layers.iter().filter_map(|layer| layer.kind.sampling())
    }

    pub fn has_peak_tone(&self) -> bool {
        self.sampled().any(|sampling| sampling.tone == ToneKind::Peak)
    }

    /// [`Layer::largest_opacity`] of each layer.
    pub fn largest_opacities(&self, numbers: &[f32]) -> Vec<f32> {
        self.layers.iter().map(|layer| layer.kind.largest_opacity(&numbers[layer.block.clone()])).collect()
    }

    /// The most usual [`Layer::mixing_steps`] of any layer.
    pub fn mixing_steps(&self, numbers: &[f32], tolerance: f64) -> u32 {
        let steps =
            |layer: &PlannedLayer| layer.kind.mixing_steps(&numbers[layer.block.clone()], tolerance).usual;
        self.layers.iter().map(steps).max().unwrap_or(0)
    }

    fn walk<'a>(&self, artwork: &mut Artwork, visitor: &'a mut Visitor<'a>) {
        let learned = if self.learns_background { Groups::BACKGROUND } else { Groups::NONE };
        artwork.walk_with(
            &mut Walk::packing(artwork.composition.clone(), learned, visitor),
            |walk, index, flame| {
                if let Some(layer) = self.layers.get(index) {
                    walk.learned = layer.learned.unwrap_or_default();
                    layer.kind.visit(flame, walk);
                }
            },
        );
    }

    /// Something of each number of the vector.
    fn collect<T>(&self, artwork: &Artwork, item: impl Fn(Visit) -> T) -> Vec<T> {
        let mut items = Vec::with_capacity(self.len);
        self.walk(&mut artwork.clone(), &mut |visit| {
            items.push(item(visit));
            None
        });
        items
    }

    /// The vector of an artwork that has this plan's structure.
    pub fn numbers(&self, artwork: &Artwork) -> Vec<f32> {
        self.collect(artwork, |visit| visit.role.encode(visit.value))
    }

    /// The role of each number of the vector, or `None` for one that is not learned.
    pub fn roles(&self, artwork: &Artwork) -> Vec<Option<Role>> {
        self.collect(artwork, |visit| (visit.is_learnable && !visit.is_locked).then_some(visit.role))
    }

    /// Writes the learned numbers of a vector into an artwork. All others keep every bit.
    pub fn write(&self, numbers: &[f32], artwork: &mut Artwork) {
        let mut numbers = numbers.iter();
        self.walk(artwork, &mut |Visit { role, value, is_learnable, is_locked, .. }| {
            let new =
                numbers.next().filter(|&&new| is_learnable && !is_locked && new != role.encode(value))?;
            Some(role.decode(*new)).filter(|new| new.is_finite())
        });
    }
}
