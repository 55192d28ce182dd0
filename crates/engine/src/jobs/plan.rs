//! The structure of an artwork: its layers, and where each has its numbers in the vector.
//!
//! A [`Plan`] holds no numbers. Changing one changes the vector and compiles nothing.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::layers::{self, Layer, Request, Sampling};
use crate::model::{Artwork, Flame, Groups, Locks};
use crate::plan::ToneKind;
use crate::plan::layout::{BACKGROUND_LEN, Role, Walk};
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
            let kind = layers::plan(request)?;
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

    fn walk(&self, artwork: &mut Artwork, visit: &mut dyn FnMut(Role, bool, &mut f32)) {
        let learned = if self.learns_background { Groups::BACKGROUND } else { Groups::NONE };
        let composition = &artwork.composition.clone();
        let mut walk = Walk { learned, locks: composition.locks.clone(), composition, visit };
        walk.color(
            [Role::Background, Role::BackgroundAlpha],
            "background",
            &mut artwork.composition.background,
        );
        for (flame, layer) in artwork.flames.iter_mut().zip(&self.layers) {
            walk.learned = layer.learned.filter(|_| !flame.locks.contains(Locks::ALL)).unwrap_or_default();
            walk.locks = flame.locks.clone();
            layer.kind.visit(flame, &mut walk);
        }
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
