//! What an effect gets from outside its graph: the picture of a `picture` node or a loss, or another composition.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;

use super::sockets::Socket;
use crate::studio::notices::Outcome;
use crate::studio::scene::nodes::{self, Kind, Node, RemovedWhenUnused, Source};
use crate::studio::scene::{history, learners, wires};
use crate::{GraphNode, Input, NodeComposition, NodeImage, NodePicture, NodeType};

const LABEL: &str = "wiring";

#[derive(Clone, PartialEq)]
pub enum Feed {
    Image(Handle<Image>),
    Composition(Entity),
}

/// On a picture node that was made from a loss node's picture, because a run needs a target. It is not saved.
#[derive(Component)]
pub struct StandIn;

/// The name of the input by which an effect of this type is fed, if it can be.
pub fn input_name(node_type: NodeType) -> Option<&'static str> {
    match node_type {
        NodeType::Loss => Some("target"),
        NodeType::Picture => Some("image"),
        NodeType::Composition => Some("shows"),
        _ => None,
    }
}

/// Whether a node can be given a picture's file.
pub fn takes_file(world: &World, node: Node) -> bool {
    matches!(super::node_type(world, node), Some(NodeType::Picture | NodeType::Loss))
}

pub fn get(world: &World, node: Node) -> Option<Feed> {
    let entity = super::entity_of(world, node)?;
    let image = world.get::<NodeImage>(entity).map(|image| Feed::Image(image.0.clone()));
    image.or(world.get::<NodeComposition>(entity).map(|shown| Feed::Composition(shown.0)))
}

/// Outside the history.
pub fn set(world: &mut World, node: Node, feed: Option<Feed>) {
    let Some(entity) = super::entity_of(world, node).filter(|_| get(world, node) != feed) else { return };
    let mut entity = world.entity_mut(entity);
    entity.remove::<(NodeImage, NodeComposition)>();
    match feed {
        Some(Feed::Image(image)) => _ = entity.insert(NodeImage(image)),
        Some(Feed::Composition(shown)) => _ = entity.insert(NodeComposition(shown)),
        None => {}
    }
}

/// The images that feed a composition's effects.
pub fn images(world: &World, owner: Entity) -> impl Iterator<Item = Handle<Image>> {
    super::entities(world, owner).filter_map(|entity| Some(world.get::<NodeImage>(entity)?.0.clone()))
}

/// The node that feeds an effect. A loss that has the picture of a `picture` node counts as wired to that.
pub fn source(world: &World, node: Node) -> Option<Node> {
    match get(world, node) {
        Some(Feed::Image(image)) => nodes::provider(world, &image),
        Some(Feed::Composition(shown)) => Some(nodes::picture_node(world, shown)),
        None if super::node_type(world, node)? == NodeType::Loss => {
            let target = super::get(world, node)?.picture.as_ref()?;
            super::effects(world, node.entity).find(|&other| {
                super::node_type(world, other) == Some(NodeType::Picture)
                    && super::get(world, other).and_then(|other| other.picture.as_ref()) == Some(target)
            })
        }
        None => None,
    }
}

/// What a node gives to an effect of this type.
pub fn from_node(world: &World, from: Node, node_type: NodeType) -> Outcome<Feed> {
    Ok(match node_type {
        NodeType::Composition if matches!(from.kind, Kind::Composite | Kind::Result | Kind::Morph) => {
            Feed::Composition(from.entity)
        }
        NodeType::Composition => {
            return Err("A composition node takes another composition, or a morph.".into());
        }
        _ => Feed::Image(
            nodes::image_of(world, from)
                .ok_or("This input takes a picture node, a camera, another composition or a morph.")?
                .clone(),
        ),
    })
}

pub fn connect(world: &mut World, from: Node, to: Node) -> Outcome {
    let node_type = super::node_type(world, to).ok_or(nodes::GONE)?;
    if node_type == NodeType::Loss && super::node_type(world, from) == Some(NodeType::Picture) {
        let picture = super::get(world, from).and_then(|effect| effect.picture.clone());
        return give(world, to, Some(picture.ok_or("Choose that node's picture first.")?), None);
    }
    let feed = from_node(world, from, node_type)?;
    wires::check_cycle(world, from.entity, to.entity)?;
    history::touch(world, to.entity, LABEL);
    set(world, to, Some(feed));
    Ok(())
}

pub fn disconnect(world: &mut World, node: Node) -> Outcome {
    history::touch(world, node.entity, "unplugging");
    set(world, node, None);
    super::change_node(world, node, "unplugging", |effect| {
        (effect.picture, effect.composition) = (None, None)
    })
}

/// Brings a picture from outside to a socket, through a new `picture` or `composition` node.
pub fn carry(world: &mut World, from: Node, owner: Entity, socket: &Socket) -> Outcome {
    let (kind, node_type) = match from.kind {
        Kind::Picture | Kind::Camera => ("picture", NodeType::Picture),
        _ => ("composition", NodeType::Composition),
    };
    let feed = from_node(world, from, node_type)?;
    wires::check_cycle(world, from.entity, owner)?;
    let added = super::change(world, owner, LABEL, |graph, _| {
        let added = graph.add(GraphNode::new(kind));
        socket.plug(graph, added.clone());
        added
    })?;
    if let Input::Node(name) = added {
        super::named(world, owner, &name).into_iter().for_each(|node| set(world, node, Some(feed.clone())));
    }
    Ok(())
}

/// Gives an effect a picture of its own, or a video. The losses that are wired to it get the picture too.
pub fn give(world: &mut World, node: Node, picture: Option<NodePicture>, video: Option<String>) -> Outcome {
    const LABEL: &str = "choosing a picture";
    if !takes_file(world, node) {
        return Err(nodes::GONE.into());
    }
    if video.is_some() && super::node_type(world, node) == Some(NodeType::Loss) {
        return Err("A loss node's target is a still picture.".into());
    }
    let losses: Vec<Node> =
        super::effects(world, node.entity).filter(|&other| source(world, other) == Some(node)).collect();
    history::touch(world, node.entity, LABEL);
    set(world, node, None);
    for loss in losses {
        super::change_node(world, loss, LABEL, |effect| effect.picture.clone_from(&picture))?;
    }
    super::change_node(world, node, LABEL, |effect| (effect.picture, effect.video) = (picture, video))
}

/// If a composition has no target, gives it the picture of its first loss node that has one.
pub fn ensure_target(world: &mut World, owner: Entity) {
    if learners::target(world, owner).is_some() {
        return;
    }
    let is_loss = |&node: &Node| super::node_type(world, node) == Some(NodeType::Loss);
    let picture = super::effects(world, owner)
        .filter(is_loss)
        .find_map(|loss| super::get(world, loss)?.picture.as_ref());
    let pixels =
        picture.and_then(|it| image::RgbaImage::from_raw(it.size().x, it.size().y, it.rgba().to_vec()));
    let Some(pixels) = pixels else { return };
    let image = Image::from_dynamic(pixels.into(), true, RenderAssetUsages::MAIN_WORLD);
    let image = world.resource_mut::<Assets<Image>>().add(image);
    history::spawn_unrecorded(
        world,
        (Source { image: image.clone(), path: None }, StandIn, RemovedWhenUnused),
    );
    learners::change(world, owner, |learn| learn.target = image);
}
