//! Keeps a node's picture filled from one of Bevy's images.

use std::sync::{Arc, OnceLock};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::tasks::{AsyncComputeTaskPool, TaskPool};

use crate::error::Result;
use crate::learn::Pixels;
use crate::model::{GraphNode, NodePicture};
use crate::scene::feed::{Feed, Sources, Wanted, is_on_device};
use crate::scene::{Artworks, Reporter};

/// The long side to which an image is shrunk, unless its bytes can be taken as they are. It is read as 16 bytes a pixel.
const MOST_SIDE: u32 = 2048;

/// A component on a `picture` node or a loss node, that keeps its [`picture`](GraphNode::picture) filled from an image.
///
/// That may be any image: a file, a camera's render target, a `VideoInput`'s, or another composition's
/// [`Picture`](crate::Picture). One of 8-bit sRGB in main memory is taken whole, and any other at a long side of up to
/// 2048. One on the GPU arrives a few frames late. Learning and exports wait for the first picture.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{GraphOutput, NodeImage};
/// fn show_photograph(mut commands: Commands, assets: Res<AssetServer>) {
///     let art = commands.spawn(bevy_fractal_flames::Composition::default()).id();
///     let photograph = commands.spawn((NodeImage(assets.load("chelsea.jpg")), ChildOf(art))).id();
///     commands.entity(art).insert(GraphOutput(photograph));
/// }
/// # bevy::ecs::system::assert_is_system(show_photograph);
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(GraphNode = GraphNode::new("picture"), ImageReader)]
pub struct NodeImage(pub Handle<Image>);

#[derive(Component, Default)]
pub(in crate::scene) struct ImageReader {
    /// The image whose bytes were last taken as they are, until it changes.
    copied: Option<AssetId<Image>>,
    feed: Feed,
    converting: Option<Arc<OnceLock<Result<NodePicture>>>>,
    latest: Option<NodePicture>,
    reporter: Reporter,
}

impl ImageReader {
    /// The picture, if it has changed.
    fn next(&mut self, handle: &Handle<Image>, from: &Sources) -> Result<Option<NodePicture>> {
        if let Some(converting) = &self.converting {
            let picture = converting.get().cloned();
            self.converting.take_if(|_| picture.is_some());
            return picture.transpose();
        }
        if self.copied == Some(handle.id()) {
            return Ok(None);
        }
        let image = from.images.get(handle).filter(|image| {
            image.texture_descriptor.format == TextureFormat::Rgba8UnormSrgb && !is_on_device(image)
        });
        if let Some(image) = image {
            // Mipmaps may come after the pixels.
            let (data, bytes) = (
                image.data.as_deref().unwrap_or_default(),
                4 * image.size().as_usizevec2().element_product(),
            );
            let picture = NodePicture::new(image.size(), data.get(..bytes).unwrap_or_default().to_vec())?;
            (self.copied, self.feed) = (Some(handle.id()), Feed::default());
            return Ok(Some(picture));
        }
        self.copied = None;
        let wanted = Wanted { image: handle, mask: None, side: MOST_SIDE, fetched_side: MOST_SIDE };
        // One that is read in the background would fail only every few frames, and be reported each time.
        let is_read_at_once = self.latest.is_none() || self.reporter.is_failing();
        if let Some((target, _)) = self.feed.next(wanted, from, is_read_at_once)? {
            let slot = self.converting.insert(default()).clone();
            let task = async move { drop(slot.set(to_picture(&target.pixels))) };
            AsyncComputeTaskPool::get_or_init(TaskPool::default).spawn(task).detach();
        }
        Ok(None)
    }
}

fn to_picture(pixels: &Pixels) -> Result<NodePicture> {
    let bytes = pixels.values.iter().flat_map(|pixel| {
        let straight = (pixel.truncate() / pixel.w.max(f32::MIN_POSITIVE)).extend(pixel.w);
        (straight * 255.0 + 0.5).to_array().map(|channel| channel as u8)
    });
    NodePicture::new(pixels.size, bytes.collect())
}

pub(super) fn fill(
    mut commands: Commands,
    mut nodes: Query<(Entity, &NodeImage, &mut ImageReader, &mut GraphNode, Option<&ChildOf>)>,
    mut events: MessageReader<AssetEvent<Image>>,
    sources: Sources,
) {
    let events: Vec<&AssetEvent<Image>> = events.read().collect();
    for (entity, NodeImage(handle), mut reader, mut node, parent) in &mut nodes {
        // A saved scene has this for an image with no file. The node's own picture then stays.
        if *handle == Handle::default() {
            continue;
        }
        if sources.backend.is_changed() {
            reader.feed.change_backend();
        }
        if events.iter().any(|event| event.is_modified(handle)) {
            reader.copied = None;
            reader.feed.outdate(handle);
        }
        let outcome = reader.next(handle, &sources).map(|new| reader.latest = new.or(reader.latest.take()));
        reader.reporter.check(outcome, parent.map_or(entity, ChildOf::parent), &mut commands);
        if reader.latest.is_some() {
            node.reborrow().map_unchanged(|node| &mut node.picture).set_if_neq(reader.latest.clone());
            // Equal pictures are quick to compare once they share their pixels.
            reader.latest.clone_from(&node.picture);
        }
    }
}

/// Tells which nodes have a [`NodeImage`].
#[derive(SystemParam)]
pub(in crate::scene) struct NodeImages<'w, 's>(Query<'w, 's, (), With<NodeImage>>);

impl NodeImages<'_, '_> {
    /// Whether a node of this composition has yet to get its first picture.
    pub fn are_missing(&self, composition: Entity, artworks: &Artworks) -> bool {
        let mut nodes = artworks.nodes(composition);
        nodes.any(|(own, node)| node.picture.is_none() && !node.is_bypassed && self.0.contains(own))
    }
}
