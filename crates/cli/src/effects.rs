//! `--effect` and `--loss`: the flags that add nodes to the graph.

use std::path::PathBuf;

use bevy_math::UVec2;
use clap::{Args, ValueHint};
use fractal_flames_engine::{Artwork, GraphNode, NodeType};

use crate::node_flag::{self, NodeFlag};
use crate::overwrite::FileList;
use crate::{Result, files, refuse_if, usage};

const EFFECT: &str = "--effect";
const LOSS: &str = "--loss";

#[derive(Args, Clone)]
pub struct Effects {
    /// Add a node after the picture, such as kaleidoscope:sides=8: one that `flames nodes` lists, a .wgsl file, or as a source a picture, a video or a flame file. Repeatable
    #[arg(long, value_name = node_flag::VALUE_NAME, value_parser = node_flag::Parser)]
    #[arg(value_hint = ValueHint::AnyPath, hide_possible_values = true)]
    effect: Vec<PathBuf>,
}

#[derive(Args, PartialEq)]
pub struct Losses {
    /// Compare by this loss, such as luminance:weight=2, or one from a .wgsl file. target=PICTURE gives it a target of its own. Repeatable [default: squared_error]
    #[arg(long, value_name = node_flag::VALUE_NAME, value_parser = node_flag::Parser)]
    #[arg(value_hint = ValueHint::AnyPath, hide_possible_values = true)]
    loss: Vec<PathBuf>,
}

/// The nodes that a flag names.
#[derive(Clone)]
pub struct Nodes {
    flag: &'static str,
    nodes: Vec<GraphNode>,
}

fn named_files(values: &[PathBuf]) -> Vec<PathBuf> {
    values.iter().flat_map(|value| NodeFlag::new(value).files()).collect()
}

/// `refusal` says why a node may not be there, given whether it is a loss.
fn read(flag: &'static str, values: &[PathBuf], refusal: fn(bool) -> Option<&'static str>) -> Result<Nodes> {
    let read = |value: &PathBuf| {
        let value = NodeFlag::new(value);
        let node = value.read(flag)?;
        let definition = files::variations().node(&node.kind);
        let is_loss =
            definition.map_err(|error| usage(format!("{flag}: {error}")))?.node_type() == NodeType::Loss;
        let misplaced = (value.has_target() && !is_loss).then_some("is no loss, so it takes no target");
        match refusal(is_loss).or(misplaced) {
            Some(cause) => Err(usage(format!("{flag}: `{}` {cause}", node.kind))),
            None => Ok(node),
        }
    };
    Ok(Nodes { flag, nodes: values.iter().map(read).collect::<Result<_>>()? })
}

impl Effects {
    pub fn is_given(&self) -> bool {
        !self.effect.is_empty()
    }

    pub fn files(&self) -> Vec<PathBuf> {
        named_files(&self.effect)
    }

    pub fn list_inputs(&self, list: FileList) -> FileList {
        list.reads("the --effect", self.files())
    }

    pub fn refuse_for_shape(&self) -> Result<()> {
        refuse_if(self.is_given(), "--effect is for flames, not for a quaternion shape")
    }

    /// The nodes, for a picture that is only drawn. Read any flame files first, as they may bring nodes of their own.
    pub fn read(&self) -> Result<Nodes> {
        read(EFFECT, &self.effect, |is_loss| is_loss.then_some("is a loss, which only `flames fit` takes"))
    }

    /// The nodes to learn through. A loss among them looks at the picture so far.
    pub fn read_for_learning(&self) -> Result<Nodes> {
        read(EFFECT, &self.effect, |_| None)
    }
}

impl Losses {
    pub fn list_inputs(&self, list: FileList) -> FileList {
        list.reads("the --loss", named_files(&self.loss))
    }

    pub fn read(&self) -> Result<Nodes> {
        read(LOSS, &self.loss, |is_loss| (!is_loss).then_some("is no loss; give it to --effect"))
    }
}

impl Nodes {
    pub fn into_nodes(self) -> Vec<GraphNode> {
        self.nodes
    }

    pub fn add_to(&self, artwork: &mut Artwork) -> Result<()> {
        if self.nodes.is_empty() {
            return Ok(());
        }
        let added = artwork.add_effects(self.nodes.iter().cloned(), &files::variations());
        added.map_err(|error| usage(format!("{}: {error}", self.flag)))
    }
}

/// Resizes an artwork whose whole graph comes from `--effect`. Its nodes get the new frame, and not the flames' old one.
pub fn reframe(artwork: &mut Artwork, size: UVec2) {
    *artwork = std::mem::take(artwork).resized(size);
    artwork.composition.graph_frame = None;
}
