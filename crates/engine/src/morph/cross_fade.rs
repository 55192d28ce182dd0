//! A leg in which both keyframes are drawn, and a blend node joins their pictures.
//!
//! The layers of both lie side by side in one artwork, so their signals go on playing. The node takes the place of the
//! composite, and the keyframes' own effects come after it, joined as in any blend.

use bevy_color::{Alpha, Srgba};

use super::blend;
use super::mix::{Mix, Term};
use super::route::Leg;
use super::tracks::{Key, Layer};
use super::transition::PROGRESS;
use crate::error::Result;
use crate::model::{Artwork, CompositionCamera, Flame, Graph, GraphNode, Input, Tone, limits};
use crate::variation::Variations;

#[derive(Debug)]
pub(super) struct CrossFade {
    /// No layer of one shares a track with a layer of the other.
    pub keys: [Key; 2],
    /// Without it, they are mixed evenly.
    node: Option<GraphNode>,
}

impl CrossFade {
    pub fn new(leg: &Leg, node: Option<GraphNode>, registry: &Variations) -> Result<Self> {
        let alone = |end: usize| Key::new(leg.ends[end].clone(), false, registry);
        let (mut first, mut second) = (alone(0)?, alone(1)?);
        let ghosts = |key: &Key| key.layers.iter().map(Layer::ghost).collect::<Vec<_>>();
        let (before, after) = (ghosts(&first), ghosts(&second));
        first.layers.extend(after);
        second.layers.splice(..0, before);
        limits::check_len("the number of layers of both keyframes of a fade", &first.layers, limits::LAYERS)?;
        Ok(Self { keys: [first, second], node })
    }

    /// `keys` is the mix of its two keys, the second of which has the share `progress`.
    pub fn artwork(&self, keys: &Mix<Key>, progress: f32, angle: f32, registry: &Variations) -> Artwork {
        let mut composition = blend::composition(keys);
        let (mut flames, mut origins, mut sides) = (Vec::new(), Vec::new(), Vec::new());
        for (key, _) in keys.present() {
            let mut own = Artwork::new(key.original.composition.clone(), []);
            for (track, layer) in key.layers.iter().enumerate().filter(|(_, layer)| !layer.is_ghost) {
                let alone = Mix::new([Term { value: layer, share: 1.0, pull: 1.0 }]);
                let flame =
                    alone.and_then(|alone| blend::flame(&alone, &layer.look, angle, key.interpolation));
                origins.extend(flame.is_some().then_some((track, &layer.look)));
                own.flames.extend(flame);
            }
            own.flames.iter_mut().take(1).for_each(|lowest| lowest.contribution.adds_to_below = false);
            sides.push(Side {
                layers: painted(&own.flames, flames.len()),
                background: own.composition.background,
            });
            flames.extend(seen_through(own, composition.camera));
        }
        let [first, second] = &sides[..] else { return keys.leader().original.clone() };
        // Each side brings its own background, and nothing may show through where that is clear.
        composition.background.set_alpha(first.background.alpha.min(second.background.alpha));
        let join = match &self.node {
            Some(node) => node.clone().with(PROGRESS, progress),
            None => GraphNode::new("mix").with("amount", progress),
        };
        blend::finish(composition, flames, &origins, keys, registry, |blend| {
            let graph = &mut blend.graph;
            for (wire, has_background) in [(Input::Composite, true), (Input::Flames, false)] {
                if wires(graph).any(|own| *own == wire) {
                    let pictures = [second, first].map(|side| side.picture(graph, has_background));
                    let joined = graph.add(join.clone().with_inputs(pictures));
                    wires(graph).filter(|own| **own == wire).for_each(|own| *own = joined.clone());
                }
            }
        })
    }
}

/// What one keyframe has in the artwork.
struct Side {
    layers: Vec<usize>,
    background: Srgba,
}

impl Side {
    /// Adds the nodes that composite it.
    fn picture(&self, graph: &mut Graph, has_background: bool) -> Input {
        let background = has_background.then(|| graph.add(filled(self.background)));
        let all = background.into_iter().chain(self.layers.iter().copied().map(Input::Layer));
        all.reduce(|below, top| graph.add(GraphNode::new("over").with_inputs([top, below])))
            .unwrap_or_default()
    }
}

fn wires(graph: &mut Graph) -> impl Iterator<Item = &mut Input> {
    graph.nodes.iter_mut().flat_map(|node| &mut node.inputs).chain([&mut graph.output])
}

/// A source of one colour.
fn filled(Srgba { red, green, blue, alpha }: Srgba) -> GraphNode {
    let mut node = GraphNode::new("gradient").named("background");
    for (channel, value) in [("red", red), ("green", green), ("blue", blue), ("alpha", alpha)] {
        node = node.with(format!("start_{channel}"), value).with(format!("end_{channel}"), value);
    }
    node
}

/// The indices of the flames that are not painted by the one below, if the lowest has the index `first`.
fn painted(flames: &[Flame], first: usize) -> Vec<usize> {
    let can_add =
        |index: usize| matches!(flames[index].tone, Tone::Flam3(_)) && flames[index].figure.is_none();
    let is_added =
        |index: usize| flames[index].contribution.adds_to_below && can_add(index) && can_add(index - 1);
    (0..flames.len()).filter(|&index| index == 0 || !is_added(index)).map(|index| first + index).collect()
}

/// The flames of an artwork, moved so that another camera shows them as its own does.
fn seen_through(mut artwork: Artwork, camera: CompositionCamera) -> Vec<Flame> {
    if artwork.composition.camera != camera {
        artwork = artwork.without_camera();
        artwork.zoom(camera.zoom.recip());
        artwork.transform(CompositionCamera { zoom: 1.0, ..camera }.affine().inverse());
    }
    artwork.flames
}
