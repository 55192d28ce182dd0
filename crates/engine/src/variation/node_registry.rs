//! The nodes that graphs can name: those in `shaders/nodes`, every variation, and a user's own.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::{NodeDefinition, NodeType, Variations};
use crate::error::{FlameError, Result, ensure, excerpt, nearest};
use crate::model::{Artwork, Flame, GraphNode, Input};

/// The name and text of each file in `shaders/nodes`, listed by the build script.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/nodes.rs"));
/// Before a variation's name, this makes the name of the distortion that it is.
const VARIATION: &str = "variation.";

/// A node that is compiled when it is first used.
#[derive(Debug)]
pub(super) struct NodeEntry {
    text: Cow<'static, str>,
    is_built_in: bool,
    compiled: OnceLock<Result<Arc<NodeDefinition>>>,
}

pub(super) fn built_in() -> BTreeMap<String, Arc<NodeEntry>> {
    let entry =
        |text: &'static str| NodeEntry { text: text.into(), is_built_in: true, compiled: OnceLock::new() };
    BUILT_IN.iter().map(|&(name, text)| (name.into(), Arc::new(entry(text)))).collect()
}

impl NodeEntry {
    fn compile_built_in(&self, name: &str) -> Result<Arc<NodeDefinition>> {
        // The built-in tones call the formulas with which layers paint themselves.
        let tones = if self.text.contains("fn tone(") {
            include_str!("../../shaders/formulas/tone.wgsl")
        } else {
            ""
        };
        NodeDefinition::compile(name, &format!("{}{tones}", self.text)).map(Arc::new)
    }
}

impl Variations {
    /// Compiles a node from WGSL and registers it, in place of any other of that name.
    ///
    /// ```
    /// # use bevy_fractal_flames::Variations;
    /// Variations::default().add_node("wave", "
    ///     override depth: f32 = 0.05; // 0 to 0.5
    ///     fn distort(p: vec2f) -> vec2f {
    ///         return p + depth * sin(8.0 * p.yx + time());
    ///     }
    /// ")?;
    /// # Ok::<(), bevy_fractal_flames::FlameError>(())
    /// ```
    ///
    /// # Errors
    /// Gives the line and the cause if it does not compile. The registry is then unchanged.
    pub fn add_node(&mut self, name: impl Into<String>, wgsl: &str) -> Result<()> {
        let name = name.into();
        ensure(NodeDefinition::with_kernels(&name).is_none() && !name.starts_with(VARIATION), || {
            format!("the built-in node `{}` cannot be replaced; choose another name", excerpt(&name))
        })?;
        let definition = NodeDefinition::compile(&name, wgsl).map_err(|error| error.about(wgsl))?;
        let compiled = OnceLock::from(Ok(Arc::new(definition)));
        self.nodes
            .insert(name, Arc::new(NodeEntry { text: wgsl.to_owned().into(), is_built_in: false, compiled }));
        Ok(())
    }

    /// Takes over a node that `other` has compiled.
    #[doc(hidden)]
    pub fn copy_node(&mut self, name: &str, other: &Self) {
        self.nodes.extend(other.nodes.get(name).map(|entry| (name.to_owned(), entry.clone())));
    }

    /// The name of every node, in alphabetical order, and then `variation.NAME` for each variation.
    pub fn node_names(&self) -> impl Iterator<Item = String> {
        self.nodes.keys().cloned().chain(self.names().map(|name| format!("{VARIATION}{name}")))
    }

    /// The WGSL source of the node of this name. A variation has [its own](Self::source).
    pub fn node_source(&self, name: &str) -> Option<&str> {
        self.nodes.get(name).map(|entry| &*entry.text)
    }

    /// Whether this node came with the crate, and has not been replaced.
    pub fn is_built_in_node(&self, name: &str) -> bool {
        match name.strip_prefix(VARIATION) {
            Some(variation) => self.is_built_in(variation),
            None => self.nodes.get(name).is_some_and(|entry| entry.is_built_in),
        }
    }

    /// The node of this name.
    ///
    /// # Errors
    /// If there is no such node. The error suggests the nearest name.
    pub fn node(&self, name: &str) -> Result<Arc<NodeDefinition>> {
        if let Some(variation) = name.strip_prefix(VARIATION) {
            return self.distortion(variation);
        }
        let Some(entry) = self.nodes.get(name) else {
            let nearest = match self.contains(name) {
                true => format!("{VARIATION}{name}"),
                false => nearest(name, self.nodes.keys()).cloned().unwrap_or_default(),
            };
            return Err(FlameError::Invalid(format!(
                "unknown node `{}`; did you mean `{nearest}`?",
                excerpt(name)
            )));
        };
        entry.compiled.get_or_init(|| entry.compile_built_in(name)).clone()
    }

    /// Removes from a node the parameters and the inputs that its kind no longer has. Call it after replacing that.
    pub fn prune_node(&self, node: &mut GraphNode) {
        if let Ok(definition) = self.node(&node.kind) {
            node.parameters.retain(|name, _| definition.index_of(name).is_some());
            node.inputs.truncate(definition.node_type().inputs().len());
        }
    }

    /// The definition that a node names, which must have the parameters that it sets.
    pub(crate) fn resolve_node(&self, node: &GraphNode) -> Result<Arc<NodeDefinition>> {
        let definition = self.node(&node.kind)?;
        for name in node.parameters.keys() {
            ensure(definition.index_of(name).is_some(), || {
                let known: Vec<&str> = definition.parameters().iter().map(|own| own.name.as_str()).collect();
                format!(
                    "`{}` has no parameter `{}`; its parameters are [{}]",
                    node.kind,
                    excerpt(name),
                    known.join(", ")
                )
            })?;
        }
        Ok(definition)
    }

    /// Checks the kind and the parameters of each node, and the type of each wire.
    pub(crate) fn check_graph(&self, artwork: &Artwork) -> Result<()> {
        for node in &artwork.graph.nodes {
            self.check_node(node, artwork).map_err(|error| error.in_node(node))?;
        }
        self.check_picture_wire(&artwork.graph.output, artwork)
            .map_err(|error| FlameError::Invalid(format!("the output: {error}")))
    }

    fn check_node(&self, node: &GraphNode, artwork: &Artwork) -> Result<()> {
        let node_type = self.resolve_node(node)?.node_type();
        if let Some(extra) =
            node.inputs.iter().skip(node_type.inputs().len()).find(|&it| *it != Input::Nothing)
        {
            let inputs = node_type.inputs().join(", ");
            return Err(FlameError::Invalid(format!(
                "it has no input for {extra}; its inputs are [{inputs}]"
            )));
        }
        ensure(node.composition.is_none() || node_type == NodeType::Composition, || {
            format!("it holds a composition, but it is of the kind `{}`", node.kind)
        })?;
        node.composition.iter().try_for_each(|nested| self.check(nested))?;
        if node_type != NodeType::Tone {
            return node.inputs.iter().try_for_each(|input| self.check_picture_wire(input, artwork));
        }
        let is_of_samples = match node.input(0) {
            Input::Layer(index) => artwork.flames.get(*index).is_none_or(|flame| flame.figure.is_none()),
            other => *other == Input::Nothing,
        };
        ensure(is_of_samples, || {
            format!(
                "a tone takes the samples of one layer of flames, but it is wired to {}, which is a picture",
                node.input(0)
            )
        })
    }

    fn check_picture_wire(&self, input: &Input, artwork: &Artwork) -> Result<()> {
        let Input::Node(name) = input else { return Ok(()) };
        let source = artwork.graph.node(name).and_then(|node| self.node(&node.kind).ok());
        ensure(source.is_none_or(|source| source.node_type().has_output()), || {
            format!("it takes a picture, but it is wired to {input}, which is a loss")
        })
    }

    /// Whether the picture of an artwork changes as [time](crate::Composition::time) passes: whether it has feedback, or
    /// a node or a variation that calls `time()`.
    pub fn is_animated(&self, artwork: &Artwork) -> bool {
        let has_time = |node: &GraphNode| {
            self.node(&node.kind).is_ok_and(|definition| definition.uses_time())
                || node.composition.iter().any(|nested| self.is_animated(nested))
        };
        let mut variations = artwork.flames.iter().flat_map(Flame::variation_names);
        artwork.graph.has_feedback()
            || artwork.graph.nodes.iter().any(|node| !node.is_bypassed && has_time(node))
            || variations.any(|name| self.get(name).is_ok_and(|definition| definition.uses_time()))
    }
}

impl Artwork {
    /// The names of the variations that its layers and nodes use, and those of the compositions in it.
    pub(crate) fn variation_names(&self) -> Vec<&str> {
        let nodes = &self.graph.nodes;
        let nested =
            nodes.iter().flat_map(|node| &node.composition).flat_map(|nested| nested.variation_names());
        let distortions = nodes.iter().filter_map(|node| node.kind.strip_prefix(VARIATION));
        self.flames.iter().flat_map(Flame::variation_names).chain(distortions).chain(nested).collect()
    }
}
