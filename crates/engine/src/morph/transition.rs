//! The ways in which one keyframe can give way to the next.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use crate::error::{FlameError, Result, ensure, excerpt};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Artwork, GraphNode};
use crate::variation::{NodeType, Variations};

/// The parameter by which a blend node is a transition.
pub(super) const PROGRESS: &str = "progress";

/// How a [`Morph`](super::Morph) gets from one keyframe to the next.
///
/// ```
/// # use bevy_fractal_flames::{GraphNode, Transition};
/// assert_eq!("fade".parse::<Transition>()?, Transition::Fade);
/// assert!(matches!("wipe:angle=90".parse()?, Transition::Node(GraphNode { .. })));
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum Transition {
    /// Like [`Morph`](Self::Morph), but a leg that has no good path is a [`Fade`](Self::Fade).
    #[default]
    Auto,
    /// The flames change shape, along the best path that looking ahead finds.
    Morph,
    /// Both keyframes are drawn, and their pictures are cross-faded.
    Fade,
    /// Both keyframes are drawn, and this blend node joins their pictures. Its parameter `progress` runs from 0, where
    /// it shows the one `below`, to 1, where it shows the `top` one.
    Node(GraphNode),
}

impl Transition {
    /// Each transition that `variations` can make, with its nodes at their defaults.
    pub fn all(variations: &Variations) -> Vec<Self> {
        // Only those that could be one are compiled.
        let has_progress =
            |name: &String| variations.node_source(name).is_some_and(|it| it.contains(PROGRESS));
        let nodes = variations.node_names().filter(has_progress).map(GraphNode::new);
        let nodes = nodes.filter(|node| is_transition(node, variations).unwrap_or(false));
        [Self::Auto, Self::Morph, Self::Fade].into_iter().chain(nodes.map(Self::Node)).collect()
    }

    /// Checks that its node, if it has one, is in `variations` and is a blend with a `progress`.
    ///
    /// # Errors
    /// If not, or if a parameter is unknown or out of its range.
    pub fn check(&self, variations: &Variations) -> Result<()> {
        let Self::Node(node) = self else { return Ok(()) };
        ensure(is_transition(node, variations).unwrap_or(false), || {
            let known: Vec<String> = Self::all(variations).iter().map(Self::to_string).collect();
            let (kind, known) = (excerpt(&node.kind), known.join(", "));
            format!("`{kind}` is no blend node with a `{PROGRESS}`; the transitions are {known}")
        })?;
        ensure(!node.parameters.contains_key(PROGRESS), || {
            format!("the `{PROGRESS}` of a transition cannot be set, as it follows the time")
        })?;
        Artwork::default().add_effects([node.clone()], variations)
    }
}

fn is_transition(node: &GraphNode, variations: &Variations) -> Result<bool> {
    let definition = variations.node(&node.kind)?;
    Ok(definition.node_type() == NodeType::Blend && definition.value(node, PROGRESS).is_some())
}

impl FromStr for Transition {
    type Err = FlameError;

    /// Reads `auto`, `morph`, `fade`, or a node as `KIND[:NAME=VALUE,...]`.
    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.trim() {
            "auto" => Self::Auto,
            "morph" => Self::Morph,
            "fade" => Self::Fade,
            node => Self::Node(node.parse()?),
        })
    }
}

impl Display for Transition {
    /// Writes what [`from_str`](Self::from_str) reads.
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        let node = match self {
            Self::Auto => return text.write_str("auto"),
            Self::Morph => return text.write_str("morph"),
            Self::Fade => return text.write_str("fade"),
            Self::Node(node) => node,
        };
        text.write_str(&node.kind)?;
        for (index, (name, value)) in node.parameters.iter().enumerate() {
            write!(text, "{}{name}={value}", if index == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}
