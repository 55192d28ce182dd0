//! Effects: nodes that are wired up by their order alone.

use std::str::FromStr;

use super::{NodeType, Variations};
use crate::error::{FlameError, Result, ensure, excerpt};
use crate::model::{Artwork, Graph, GraphNode, Input};

impl FromStr for GraphNode {
    type Err = FlameError;

    /// Reads `KIND` or `KIND:NAME=VALUE,...`, such as `kaleidoscope:sides=8`. The parameters that it sets are locked.
    fn from_str(text: &str) -> Result<Self> {
        let (kind, settings) = text.split_once(':').unwrap_or((text, ""));
        let mut node = Self::new(kind.trim());
        for setting in settings.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            let number = |value: &str| value.trim().parse::<f32>().ok().filter(|value| value.is_finite());
            let Some((name, Some(value))) =
                setting.split_once('=').map(|(name, value)| (name.trim(), number(value)))
            else {
                return Err(FlameError::Invalid(format!(
                    "`{}` in `{}` is not NAME=NUMBER, such as `radius=0.1`",
                    excerpt(setting),
                    excerpt(text)
                )));
            };
            if name == "presence" {
                node.presence = value;
            } else {
                node.parameters.insert(name.into(), value);
                node.locks.set(name, true);
            }
        }
        Ok(node)
    }
}

/// A second picture that is being made beside the main one.
struct Branch {
    end: Input,
    /// The feedback node that it starts with, if it does.
    feedback: Option<Input>,
}

/// A graph while effects are added to it.
struct Chain {
    graph: Graph,
    /// The output before the first effect.
    original: Input,
    branch: Option<Branch>,
    layers: usize,
}

impl Chain {
    fn add(&mut self, node: GraphNode, node_type: NodeType) {
        match node_type {
            NodeType::Source | NodeType::Picture | NodeType::Composition | NodeType::Feedback => {
                self.close_branch();
                let end = self.graph.add(node);
                self.branch =
                    Some(Branch { feedback: (node_type == NodeType::Feedback).then(|| end.clone()), end });
            }
            NodeType::Blend | NodeType::Displacement => self.join(node, node_type),
            NodeType::Tone => {
                for layer in 0..self.layers {
                    self.graph.add(node.clone().with_inputs([Input::Layer(layer)]));
                }
            }
            NodeType::Loss => {
                let seen = self.branch.take().map_or_else(|| self.graph.output.clone(), |branch| branch.end);
                self.graph.add(node.with_inputs([seen]));
            }
            _ => match &mut self.branch {
                Some(branch) => branch.end = self.graph.add(node.with_inputs([branch.end.clone()])),
                None => self.graph.output = self.graph.add(node.with_inputs([self.graph.output.clone()])),
            },
        }
    }

    fn join(&mut self, node: GraphNode, node_type: NodeType) {
        let main = self.graph.output.clone();
        let (inputs, feedback) = match (self.branch.take(), node_type) {
            (Some(branch), NodeType::Blend) => ([branch.end, main], branch.feedback),
            (Some(branch), _) => ([main, branch.end], branch.feedback),
            (None, _) => ([main, self.original.clone()], None),
        };
        self.graph.output = self.graph.add(node.with_inputs(inputs));
        let output = self.graph.output.clone();
        if let Some(Input::Node(name)) = feedback {
            self.graph.node_mut(&name).into_iter().for_each(|feedback| feedback.set_input(0, output.clone()));
        }
    }

    /// Joins a branch that no blend has taken. An opaque last frame would hide the new one, if it were laid over it.
    fn close_branch(&mut self) {
        if let Some(branch) = &self.branch {
            self.join(
                GraphNode::new(if branch.feedback.is_some() { "lighten" } else { "over" }),
                NodeType::Blend,
            );
        }
    }
}

impl Artwork {
    /// Adds nodes after the output of its graph, and wires each to the one before.
    ///
    /// A source or a `feedback` starts a second picture, on which the next nodes act, until a blend or a displacement
    /// joins it to the first. A blend with no second picture lays the effects so far over the original. A tone is given
    /// to each layer, and a loss looks at the picture so far.
    ///
    /// ```
    /// # use bevy_fractal_flames::{Variations, prelude::*};
    /// let mut artwork = Artwork::new(Composition::default(), [Flame::random(4, 1)]);
    /// let effects = ["kaleidoscope:sides=8".parse()?, "circle".parse()?, "mask".parse()?];
    /// artwork.add_effects(effects, &Variations::default())?;
    /// # Ok::<(), bevy_fractal_flames::FlameError>(())
    /// ```
    ///
    /// # Errors
    /// If a node or a parameter is unknown, or a value is out of its range. Nothing is changed then.
    pub fn add_effects(
        &mut self,
        effects: impl IntoIterator<Item = GraphNode>,
        variations: &Variations,
    ) -> Result<()> {
        let original = self.graph.output.clone();
        let mut chain =
            Chain { graph: self.graph.clone(), original, branch: None, layers: self.flames.len() };
        for node in effects {
            let definition = variations.resolve_node(&node)?;
            for parameter in definition.parameters() {
                let Some((value, range)) = node.parameters.get(&parameter.name).zip(parameter.range.as_ref())
                else {
                    continue;
                };
                ensure(range.contains(value), || {
                    let (name, least, most) = (&parameter.name, range.start(), range.end());
                    format!(
                        "`{name}` of `{}` cannot be {value}; it must be from {least} to {most}",
                        node.kind
                    )
                })?;
            }
            chain.add(node, definition.node_type());
        }
        chain.close_branch();
        let earlier = std::mem::replace(&mut self.graph, chain.graph);
        self.validate().and_then(|()| variations.check_graph(self)).inspect_err(|_| self.graph = earlier)
    }
}
