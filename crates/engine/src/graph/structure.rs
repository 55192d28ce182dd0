//! All about a graph that decides its programs, and the numbers of its block in the vector.
//!
//! ```text
//! block = time, the frame's half size, each node...
//! node  = presence, parameters, and a picture's half size
//!         or a composition's background, its frame's half size, its frame's affine and the inverse of that
//! ```

use std::ops::Range;
use std::sync::Arc;

use bevy_color::ColorToComponents;
use bevy_math::{Affine2, UVec2, Vec2};

use super::{FIRST_NODE, TIME};
use crate::error::Result;
use crate::model::{Artwork, Flame, Graph, GraphFrame, GraphNode, Groups, Input, NodePicture};
use crate::numbers::{Walk, node_numbers};
use crate::plan::layout::BACKGROUND_LEN;
use crate::plan::{ParameterRule, adding_up};
use crate::variation::{NodeDefinition, NodeType, Variations};

/// The loss of a graph that has none.
pub(super) const USUAL_LOSS: &str = "squared_error";

/// Where a nested frame has its affine and the inverse of that, after its half size; and its length.
pub(super) const OUTWARDS: u32 = 2;
pub(super) const INWARDS: u32 = OUTWARDS + 6;
const FRAME_LEN: u32 = INWARDS + 6;

/// An [`Input`], among the layers and nodes of all compositions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wire {
    Nothing,
    /// Layers over one another, and over the background whose numbers start at this offset, if there is one.
    Layers {
        layers: Range<usize>,
        background: Option<u32>,
    },
    Node(usize),
}

#[derive(Debug, PartialEq)]
pub(super) struct PlannedNode {
    pub definition: Arc<NodeDefinition>,
    /// One for each input of its type. A composition node has that composition's output.
    pub inputs: Vec<Wire>,
    /// The offset of its presence, which its parameters follow.
    pub offset: u32,
    /// That of the frame of the composition that it is in, unless that is the outermost.
    pub nested_frame: Option<u32>,
    pub is_bypassed: bool,
    /// Whether it has a picture or a composition to show.
    pub has_content: bool,
}

impl PlannedNode {
    pub fn node_type(&self) -> NodeType {
        self.definition.node_type()
    }

    pub fn parameters(&self) -> Range<u32> {
        self.offset + 1..self.offset + 1 + self.definition.parameters().len() as u32
    }

    /// The offset of a parameter that its type always has.
    pub fn parameter(&self, name: &str) -> u32 {
        self.offset + 1 + self.definition.index_of(name).unwrap_or(0) as u32
    }

    /// Where a picture's half size is, or a composition's background and frame.
    pub fn extras(&self) -> Range<u32> {
        let count = match self.node_type() {
            NodeType::Picture => 2,
            NodeType::Composition => BACKGROUND_LEN as u32 + FRAME_LEN,
            _ => 0,
        };
        self.parameters().end..self.parameters().end + count
    }
}

#[derive(Debug, PartialEq)]
pub struct Structure {
    /// In the order of [`Graph::all_nodes`].
    pub(super) nodes: Vec<PlannedNode>,
    pub(super) output: Wire,
    /// How many of the nodes and of the layers are the artwork's own, and how many layers there are in all.
    pub(super) own_nodes: usize,
    pub own_layers: usize,
    pub(super) layers: usize,
    /// The layers that tone nodes paint.
    pub toned: Vec<usize>,
    pub block_len: usize,
    /// `None` for a drawing.
    pub(super) learned: Option<Groups>,
}

/// Half the size of a picture that just covers a frame.
pub(super) fn covering(picture: UVec2, frame: Vec2) -> Vec2 {
    picture.as_vec2() * (frame / picture.as_vec2()).max_element()
}

impl GraphFrame {
    /// An artwork's own frame, in the space of its graph.
    pub(super) fn outermost(artwork: &Artwork) -> Self {
        Self { affine: Affine2::IDENTITY, ..artwork.composition.frame() }
    }

    /// That of a composition in the graph whose frame this is, in the same space.
    pub(super) fn of_nested(self, Artwork { composition, .. }: &Artwork) -> Self {
        let own = composition.frame();
        Self { affine: self.affine * composition.camera.affine() * own.affine, ..own }
    }

    pub(super) fn scale(self) -> f32 {
        self.affine.matrix2.determinant().abs().sqrt()
    }
}

impl Graph {
    /// The loss nodes that count.
    pub(crate) fn losses<'a>(&'a self, variations: &'a Variations) -> impl Iterator<Item = &'a GraphNode> {
        let is_loss =
            |node: &&GraphNode| variations.node(&node.kind).is_ok_and(|it| it.node_type() == NodeType::Loss);
        self.nodes.iter().filter(|node| !node.is_bypassed).filter(is_loss)
    }

    /// Whether learning has no need of it, as its one loss is the usual one, and sees the layers as they are.
    fn is_after_effect(&self, variations: &Variations) -> bool {
        let usual = GraphNode::new(USUAL_LOSS).with_inputs([Input::Composite]);
        let is_usual = |loss: &GraphNode| {
            *loss == GraphNode { name: loss.name.clone(), locks: loss.locks.clone(), ..usual.clone() }
        };
        let is_tone =
            |node: &GraphNode| variations.node(&node.kind).is_ok_and(|it| it.node_type() == NodeType::Tone);
        matches!(self.losses(variations).collect::<Vec<_>>()[..], [only] if is_usual(only))
            && variations.is_built_in_node(USUAL_LOSS)
            && !self.nodes.iter().any(is_tone)
    }
}

impl Structure {
    /// Nothing, if the artwork can be drawn or `learned` without its graph. The artwork must be valid.
    pub fn new(artwork: &Artwork, variations: &Variations, learned: Option<Groups>) -> Result<Option<Self>> {
        if artwork.graph.is_empty() {
            return Ok(None);
        }
        variations.check_graph(artwork)?;
        if learned.is_some() && artwork.graph.is_after_effect(variations) {
            return Ok(None);
        }
        let mut this = Self {
            nodes: Vec::new(),
            output: Wire::Nothing,
            own_nodes: artwork.graph.nodes.len(),
            own_layers: artwork.own_layers().len(),
            layers: 0,
            toned: Vec::new(),
            block_len: (FIRST_NODE - TIME) as usize,
            learned,
        };
        this.output = this.add(artwork, 0, variations)?;
        Ok(Some(this))
    }

    /// Adds an artwork's nodes and layers, and then those of the compositions in it. Returns its output.
    fn add(&mut self, artwork: &Artwork, background: u32, variations: &Variations) -> Result<Wire> {
        let (graph, first_node, first_layer) = (&artwork.graph, self.nodes.len(), self.layers);
        let definitions =
            graph.nodes.iter().map(|node| variations.node(&node.kind)).collect::<Result<Vec<_>>>()?;
        let flames = artwork.own_layers();
        self.layers += flames.len();
        for (node, definition) in graph.nodes.iter().zip(&definitions) {
            if let (NodeType::Tone, false, &Input::Layer(layer)) =
                (definition.node_type(), node.is_bypassed, node.input(0))
                && layer < flames.len()
            {
                self.toned.push(first_layer + layer);
            }
        }
        let all = first_layer..self.layers;
        let toned = self.toned.clone();
        let wire = |input: &Input| match input {
            Input::Composite => Wire::Layers { layers: all.clone(), background: Some(background) },
            Input::Flames => Wire::Layers { layers: all.clone(), background: None },
            &Input::Layer(layer) if layer < flames.len() => {
                let group = group_of(flames, layer, |layer| toned.contains(&(first_layer + layer)));
                Wire::Layers { layers: first_layer + group.start..first_layer + group.end, background: None }
            }
            Input::Node(name) => {
                graph.index_of(name).map_or(Wire::Nothing, |index| Wire::Node(first_node + index))
            }
            _ => Wire::Nothing,
        };
        for (node, definition) in graph.nodes.iter().zip(definitions) {
            let planned = PlannedNode {
                inputs: (0..definition.node_type().inputs().len())
                    .map(|index| wire(node.input(index)))
                    .collect(),
                offset: self.number_count(),
                nested_frame: (background > 0).then_some(background + BACKGROUND_LEN as u32),
                is_bypassed: node.is_bypassed,
                has_content: definition.node_type() == NodeType::Picture && node.picture.is_some(),
                definition,
            };
            self.block_len = (planned.extras().end - TIME) as usize;
            self.nodes.push(planned);
        }
        for (index, node) in (first_node..).zip(&graph.nodes) {
            if let Some(nested) = &node.composition {
                let output = self.add(nested, self.nodes[index].extras().start, variations)?;
                (self.nodes[index].inputs, self.nodes[index].has_content) = (vec![output], true);
            }
        }
        Ok(wire(&graph.output))
    }

    /// How many numbers its programs may read.
    pub(super) fn number_count(&self) -> u32 {
        TIME + self.block_len as u32
    }

    /// Shows `walk` each number of its block, in order.
    pub fn visit(&self, artwork: &mut Artwork, walk: &mut Walk) {
        let frame = GraphFrame::outermost(artwork);
        walk.packed([artwork.composition.time, frame.half_size.x, frame.half_size.y]);
        walk.learned = self.learned.unwrap_or_default();
        visit_nodes(&mut artwork.graph, &mut self.nodes.iter(), frame, walk);
    }

    /// Where one of the artwork's own nodes has its presence and its parameters, in the block.
    pub fn numbers_of(&self, node: usize) -> Range<usize> {
        let node = &self.nodes[node];
        (node.offset - TIME) as usize..(node.parameters().end - TIME) as usize
    }

    /// Keeps each parameter of the block within its range, and has it move in proportion to that.
    pub fn adjust_rules(&self, rules: &mut [ParameterRule]) {
        for node in &self.nodes {
            for (offset, parameter) in node.parameters().zip(node.definition.parameters()) {
                let rule = &mut rules[(offset - TIME) as usize];
                if let Some(range) = parameter.range.as_ref().filter(|_| rule.learning_rate > 0.0) {
                    (rule.min, rule.max) = (*range.start(), *range.end());
                    rule.learning_rate *= rule.max - rule.min;
                }
            }
        }
    }
}

/// The layers that add up with this one. One that a tone node paints adds up with none.
fn group_of(flames: &[Flame], layer: usize, is_toned: impl Fn(usize) -> bool) -> Range<usize> {
    if is_toned(layer) {
        return layer..layer + 1;
    }
    let group = adding_up(flames, layer);
    let start = (group.start..layer).rfind(|&below| is_toned(below)).map_or(group.start, |below| below + 1);
    start..(layer..group.end).find(|&above| is_toned(above)).unwrap_or(group.end)
}

fn visit_nodes(
    graph: &mut Graph,
    planned: &mut std::slice::Iter<PlannedNode>,
    frame: GraphFrame,
    walk: &mut Walk,
) {
    for ((index, node), planned) in graph.nodes.iter_mut().enumerate().zip(&mut *planned) {
        // A blur works in the outermost space.
        let radius = planned.definition.value(node, NodeDefinition::RADIUS).filter(|_| {
            planned.nested_frame.is_some() && matches!(planned.node_type(), NodeType::Blur | NodeType::Glow)
        });
        let mut scaled =
            radius.map(|radius| node.clone().with(NodeDefinition::RADIUS, radius * frame.scale()));
        walk.item(index, None, |walk| {
            node_numbers(walk, scaled.as_mut().unwrap_or(node), Some(&planned.definition))
        });
        match planned.node_type() {
            NodeType::Picture => {
                let size = node.picture.as_ref().map_or(UVec2::ONE, NodePicture::size);
                walk.packed(covering(size, frame.half_size).to_array());
            }
            NodeType::Composition => {
                let nested = node.composition.as_deref();
                let background = nested.map(|nested| nested.composition.background).unwrap_or_default();
                let GraphFrame { half_size, affine } = nested.map_or(frame, |nested| frame.of_nested(nested));
                walk.packed(background.to_f32_array().map(|channel| channel.clamp(0.0, 1.0)));
                walk.packed(half_size.to_array());
                walk.packed([affine, affine.inverse()].iter().flat_map(Affine2::to_cols_array));
            }
            _ => {}
        }
    }
    walk.learned = Groups::NONE;
    for nested in graph.nodes.iter_mut().filter_map(|node| node.composition.as_deref_mut()) {
        let frame = frame.of_nested(nested);
        visit_nodes(&mut nested.graph, planned, frame, walk);
    }
}
