//! The graph of a composition: nodes that make, change, blend and compare pictures, and the wires between them.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_math::{Affine2, UVec2, Vec2};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::spelling::{self, is_default, is_one};
use super::{Artwork, Locks, NodePicture, above, finite, limits};
use crate::error::{FlameError, Result, ensure, excerpt, nearest};

/// What is done to a composition's layers before they are shown or compared with a target.
///
/// The picture is the [`output`](Self::output), laid over the background. An empty graph shows the layers as they are.
///
/// ```
/// # use bevy_fractal_flames::{Graph, GraphNode, Input, Variations, prelude::*};
/// let mut artwork = Artwork::new(Composition::default(), [Flame::random(4, 1)]);
/// let disc = GraphNode::new("circle").with("radius", 0.7);
/// let masked = GraphNode::new("mask").with_inputs([Input::node("circle"), Input::Flames]);
/// artwork.graph = Graph::new([disc, masked], Input::node("mask"));
/// Variations::default().check(&artwork)?;
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Graph {
    /// The nodes, in any order.
    pub nodes: Vec<GraphNode>,
    /// What the picture shows. Learning compares this with the target, unless there are loss nodes.
    #[default(Input::Composite)]
    pub output: Input,
}

/// Where a wire comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum Input {
    /// No wire, which gives a transparent picture.
    #[default]
    Nothing,
    /// All layers over the background: the picture of a composition with no graph.
    Composite,
    /// All layers, with nothing behind them.
    Flames,
    /// The layer of this index, with nothing behind it. It is transparent while there is no such layer.
    Layer(usize),
    /// The node of this name.
    Node(String),
}

impl Input {
    /// The node of this name.
    pub fn node(name: impl Into<String>) -> Self {
        Self::Node(name.into())
    }
}

impl Display for Input {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        match self {
            Self::Nothing => write!(text, "nothing"),
            Self::Composite => write!(text, "the composite"),
            Self::Flames => write!(text, "the flames"),
            Self::Layer(index) => write!(text, "layer {index}"),
            Self::Node(name) => write!(text, "`{}`", excerpt(name)),
        }
    }
}

/// A node of a [`Graph`]. As a child of a [`Composition`](super::Composition) it is in that composition's graph.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "bevy",
    derive(Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GraphNode {
    /// What wires and paths call it, as in `nodes[halo].radius`. No other node of its graph has this name.
    pub name: String,
    /// What it does: the name of a node in the [`Variations`](crate::Variations), such as `glow`.
    pub kind: String,
    /// A wire for each of the [inputs of its type](crate::NodeType::inputs). Those that are left out have none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<Input>,
    /// The parameters that are not at their defaults, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, f32>,
    /// How much it acts, from 0, which looks as if it were bypassed, to 1.
    #[default(1.0)]
    #[serde(skip_serializing_if = "is_one")]
    pub presence: f32,
    /// Whether it passes on its [main input](crate::NodeType::main_input) unchanged, at no cost.
    #[serde(skip_serializing_if = "is_default")]
    pub is_bypassed: bool,
    /// The parameters that learning leaves alone, by name.
    #[serde(skip_serializing_if = "Locks::is_empty")]
    pub locks: Locks,
    /// What a `picture` node shows, or a loss node's own target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<NodePicture>,
    /// For a `picture` node: a video's file, or `camera`, whose frames replace the picture wherever time passes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub video: Option<String>,
    /// What a `composition` node shows. Its long side is as long as this composition's. It is not learned.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "bevy", reflect(ignore, clone))]
    pub composition: Option<Box<Artwork>>,
}

impl GraphNode {
    pub(crate) const PICTURE: &str = "picture";
    pub(crate) const COMPOSITION: &str = "composition";
    pub(crate) const FEEDBACK: &str = "feedback";

    /// A node of this kind, with no wires. It is named after its kind.
    pub fn new(kind: impl Into<String>) -> Self {
        let kind = kind.into();
        let name = kind.rsplit('.').next().unwrap_or_default().replace(|letter| !is_in_name(letter), "_");
        let start = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        Self { name: format!("{start}{name}"), kind, ..Self::default() }
    }

    /// A source that shows a picture, just large enough to cover the frame.
    pub fn of_picture(picture: NodePicture) -> Self {
        Self::new(Self::PICTURE).with_picture(picture)
    }

    /// A source that shows another composition.
    pub fn of_composition(artwork: Artwork) -> Self {
        Self { composition: Some(Box::new(artwork)), ..Self::new(Self::COMPOSITION) }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets a parameter.
    #[must_use]
    pub fn with(mut self, parameter: impl Into<String>, value: f32) -> Self {
        self.parameters.insert(parameter.into(), value);
        self
    }

    /// Sets the wires into it.
    #[must_use]
    pub fn with_inputs(self, inputs: impl IntoIterator<Item = Input>) -> Self {
        Self { inputs: inputs.into_iter().collect(), ..self }
    }

    /// Sets the [`picture`](Self::picture).
    #[must_use]
    pub fn with_picture(self, picture: NodePicture) -> Self {
        Self { picture: Some(picture), ..self }
    }

    /// Locks all of its parameters.
    #[must_use]
    pub fn locked(mut self) -> Self {
        self.locks.set(Locks::ALL, true);
        self
    }

    /// The wire into the input of this index.
    pub fn input(&self, index: usize) -> &Input {
        self.inputs.get(index).unwrap_or(&Input::Nothing)
    }

    /// Wires the input of this index.
    pub fn set_input(&mut self, index: usize, from: Input) {
        self.inputs.resize(self.inputs.len().max(index.saturating_add(1)), Input::Nothing);
        self.inputs[index] = from;
    }

    fn validate(&self, depth: u64) -> Result<()> {
        let is_name =
            self.name.chars().all(is_in_name) && self.name.starts_with(|first: char| !first.is_ascii_digit());
        ensure(is_name, || {
            "a name is made of letters, digits, `_` and `-`, and starts with no digit".into()
        })?;
        self.parameters
            .iter()
            .try_for_each(|(name, &value)| finite(format!("`{}`", excerpt(name)), [value]))?;
        ensure((0.0..=1.0).contains(&self.presence), || {
            format!("its presence is {}; it must be from 0 to 1", self.presence)
        })?;
        self.composition.iter().try_for_each(|nested| nested.validate_at(depth + 1))
    }
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || ['_', '-'].contains(&letter)
}

impl Graph {
    /// A graph of these nodes.
    pub fn new(nodes: impl IntoIterator<Item = GraphNode>, output: Input) -> Self {
        Self { nodes: nodes.into_iter().collect(), output }
    }

    /// Whether it has no nodes, and shows the layers as they are.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.output == Input::Composite
    }

    /// The node of this name.
    pub fn node(&self, name: &str) -> Option<&GraphNode> {
        self.index_of(name).map(|index| &self.nodes[index])
    }

    /// The node of this name, to change it.
    pub fn node_mut(&mut self, name: &str) -> Option<&mut GraphNode> {
        self.index_of(name).map(|index| &mut self.nodes[index])
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.name == name)
    }

    /// Adds a node, and returns a wire from it. If its name is taken, it gets a number, as in `glow_2`.
    pub fn add(&mut self, mut node: GraphNode) -> Input {
        let wanted = node.name.clone();
        let mut number = 1;
        while self.index_of(&node.name).is_some() {
            number += 1;
            node.name = format!("{wanted}_{number}");
        }
        let wire = Input::node(&node.name);
        self.nodes.push(node);
        wire
    }

    /// Its nodes, and those of the compositions in it.
    pub(crate) fn all_nodes(&self) -> Vec<&GraphNode> {
        let nested = self.nodes.iter().flat_map(|node| &node.composition);
        self.nodes.iter().chain(nested.flat_map(|nested| nested.graph.all_nodes())).collect()
    }

    /// Whether a picture depends on the one before it, so that frames must be drawn in order.
    pub fn has_feedback(&self) -> bool {
        self.all_nodes().iter().any(|node| node.kind == GraphNode::FEEDBACK && !node.is_bypassed)
    }

    /// All that can be checked without knowing the nodes' types. `depth` counts the compositions that hold it.
    pub(super) fn validate(&self, depth: u64) -> Result<()> {
        limits::check("the nesting of compositions", depth, limits::NESTED_COMPOSITIONS)?;
        limits::check_len("the number of nodes", &self.nodes, limits::NODES)?;
        for (index, node) in self.nodes.iter().enumerate() {
            let is_first =
                ensure(self.index_of(&node.name) == Some(index), || "another node has its name".into());
            let wires = node.inputs.iter().try_for_each(|input| self.check_wire(input));
            node.validate(depth).and(is_first).and(wires).map_err(|error| error.in_node(node))?;
        }
        self.check_wire(&self.output).map_err(|error| FlameError::Invalid(format!("the output: {error}")))?;
        limits::check_len("the number of nodes", &self.all_nodes(), limits::NODES)?;
        let mut is_clear = vec![false; self.nodes.len()];
        (0..self.nodes.len()).try_for_each(|index| self.check_cycles(index, &mut Vec::new(), &mut is_clear))
    }

    fn check_wire(&self, input: &Input) -> Result<()> {
        let Input::Node(name) = input else { return Ok(()) };
        ensure(self.index_of(name).is_some(), || {
            let nearest = nearest(name, self.nodes.iter().map(|node| &node.name));
            let advice = nearest.map(|nearest| format!("; did you mean `{}`?", excerpt(nearest)));
            format!("it is wired to {input}, which is no node{}", advice.unwrap_or_default())
        })
    }

    /// Follows the wires up from a node, which `trail` has led to. `is_clear` marks those that lead to no cycle.
    fn check_cycles(&self, index: usize, trail: &mut Vec<usize>, is_clear: &mut [bool]) -> Result<()> {
        let node = &self.nodes[index];
        if is_clear[index] || node.kind == GraphNode::FEEDBACK {
            return Ok(());
        }
        if let Some(start) = trail.iter().position(|&earlier| earlier == index) {
            let cycle = [&index].into_iter().chain(trail[start..].iter().rev());
            let names: Vec<String> =
                cycle.map(|&at| format!("`{}`", excerpt(&self.nodes[at].name))).collect();
            return Err(FlameError::Invalid(format!(
                "the wires {} form a cycle; put a `feedback` node in it",
                names.join(" → ")
            )));
        }
        trail.push(index);
        for input in &node.inputs {
            if let Input::Node(name) = input
                && let Some(source) = self.index_of(name)
            {
                self.check_cycles(source, trail, is_clear)?;
            }
        }
        trail.pop();
        is_clear[index] = true;
        Ok(())
    }
}

impl FlameError {
    /// Names the node that this error is about.
    pub(crate) fn in_node(self, node: &GraphNode) -> Self {
        match self {
            Self::Limit { .. } => self,
            _ => Self::Invalid(format!("node `{}`: {self}", excerpt(&node.name))),
        }
    }
}

/// Where the frame that a [`Graph`] was made for lies in the picture.
///
/// An artwork that is zoomed, or given another shape, notes that here. So its nodes stay in step with its flames.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GraphFrame {
    /// Half of the frame's width and height, which a node gets from `frame()`.
    #[serde(with = "spelling::point")]
    pub half_size: Vec2,
    /// Takes the nodes' `p` to picture space.
    #[serde(with = "spelling::affine")]
    pub affine: Affine2,
}

impl GraphFrame {
    /// The whole of a picture of this size.
    pub fn of(size: UVec2) -> Self {
        Self { half_size: size.as_vec2() / size.max_element().max(1) as f32, affine: Affine2::IDENTITY }
    }

    pub(super) fn validate(&self) -> Result<()> {
        self.half_size.to_array().into_iter().try_for_each(|half| above("the graph's frame", half, 0.0))?;
        finite("a number of the graph's frame", self.affine.to_cols_array())?;
        above("the scale of the graph's frame", self.affine.matrix2.determinant().abs(), 0.0)
    }
}
