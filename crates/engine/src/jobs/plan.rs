//! The structure of an artwork: its layers, and where each has its numbers in the vector.
//!
//! A [`Plan`] holds no numbers. Changing one changes the vector and compiles nothing.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::graph::{GraphPlan, Structure};
use crate::model::{Artwork, Flame, Groups, limits};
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
    /// Nothing, if the layers are shown or compared as they are. Its block is the end of the vector.
    pub graph: Option<Arc<GraphPlan>>,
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
        let of_composition = learned.map(|learned| learned(None));
        let structure = Structure::new(artwork, variations, of_composition)?;
        let expanded = structure.as_ref().map(|structure| artwork.expanded(&structure.toned));
        let flames = &expanded.as_ref().unwrap_or(artwork).flames;
        limits::check_len(
            "the number of layers, with those of the compositions in the graph,",
            flames,
            limits::LAYERS,
        )?;
        let groups = |flame: &Flame, learned: LearnedGroups| match flame {
            Flame { is_nested: true, .. } => Groups::NONE,
            Flame { leaves_sums: true, .. } => learned(Some(flame)) - Groups::TONE,
            _ => learned(Some(flame)),
        };
        let request =
            |flame| Request { flame, variations, learned: learned.map(|learned| groups(flame, learned)) };
        let requests: Vec<Request> = flames.iter().map(request).collect();
        let learns_background = of_composition.is_some_and(|groups| groups.contains(Groups::BACKGROUND));
        let serves = |(layer, request): (&PlannedLayer, &Request)| {
            layer.learned == request.learned && layer.kind.serves(request)
        };
        if let Some(earlier) = earlier
            && (earlier.learns_background, earlier.layers.len()) == (learns_background, requests.len())
            && earlier.graph.as_ref().map(|graph| &graph.structure) == structure.as_ref()
            && earlier.layers.iter().zip(&requests).all(serves)
        {
            return Ok(earlier.clone());
        }
        let mut plan = Self { layers: Vec::new(), graph: None, len: BACKGROUND_LEN, learns_background };
        for request in &requests {
            let kind = request.flame.kind().layer(request)?;
            let block = plan.len..plan.len + kind.block_len();
            plan.len = block.end;
            plan.layers.push(PlannedLayer { kind, block, learned: request.learned });
        }
        if let Some(structure) = structure {
            plan.len += structure.block_len;
            plan.graph = Some(Arc::new(GraphPlan::new(structure)?));
        }
        Ok(Arc::new(plan))
    }

    /// How many of the layers are the artwork's own, and not those of a composition in its graph.
    pub fn own_layers(&self) -> usize {
        self.graph.as_ref().map_or(self.layers.len(), |graph| graph.structure.own_layers)
    }

    /// Where the graph's block starts in the vector.
    pub fn graph_start(&self) -> usize {
        self.layers.last().map_or(BACKGROUND_LEN, |last| last.block.end)
    }

    /// Where the vector has the presence and the parameters of the node of this index.
    pub fn graph_block(&self, node: usize) -> Range<usize> {
        let own = self.graph.as_ref().map_or(0..0, |graph| graph.structure.numbers_of(node));
        self.graph_start() + own.start..self.graph_start() + own.end
    }

    /// A copy of an artwork that has a flame for each of the [`layers`](Self::layers).
    pub(crate) fn expanded(&self, artwork: &Artwork) -> Artwork {
        self.graph.as_ref().map_or_else(|| artwork.clone(), |graph| artwork.expanded(&graph.structure.toned))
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
        let walk = &mut Walk::packing(artwork.composition.clone(), learned, visitor);
        artwork.walk_with(walk, |walk, index, flame| {
            if let Some(layer) = self.layers.get(index) {
                walk.learned = layer.learned.unwrap_or_default();
                layer.kind.visit(flame, walk);
            }
        });
        self.graph.iter().for_each(|graph| graph.structure.visit(artwork, walk));
    }

    /// Something of each number of the vector.
    fn collect<T>(&self, artwork: &Artwork, item: impl Fn(Visit) -> T) -> Vec<T> {
        let mut items = Vec::with_capacity(self.len);
        self.walk(&mut self.expanded(artwork), &mut |visit| {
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
        let (mut numbers, mut expanded) =
            (numbers.iter(), self.graph.as_ref().map(|_| self.expanded(artwork)));
        self.walk(
            expanded.as_mut().unwrap_or(artwork),
            &mut |Visit { role, value, is_learnable, is_locked, .. }| {
                let new =
                    numbers.next().filter(|&&new| is_learnable && !is_locked && new != role.encode(value))?;
                Some(role.decode(*new)).filter(|new| new.is_finite())
            },
        );
        expanded.into_iter().for_each(|expanded| artwork.take_learned(expanded));
    }
}
