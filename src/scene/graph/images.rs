//! Keeps a node's picture filled from one of Bevy's images.

use bevy::prelude::*;

use crate::model::GraphNode;

/// A component on a `picture` node or a loss node, that keeps its [`picture`](GraphNode::picture) filled from an image.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(GraphNode = GraphNode::new("picture"))]
pub struct NodeImage(pub Handle<Image>);

pub(in crate::scene) struct LiveFrame;
pub(in crate::scene) struct NodeImages;
pub(super) fn fill() {}
