//! The graph of a blend: one graph that draws each keyframe's picture where that keyframe has the whole share.
//!
//! The keyframes' graphs are followed up from their outputs, side by side. Nodes of one kind that are met together
//! become one, with blended parameters. A node that only some keyframes have is put in the wire, and fades by its
//! presence. Where the wires end in unlike pictures, a `mix` cross-fades them. The shares decide only numbers, so the
//! structure is the same all through a leg: nothing is compiled, and feedback lasts.

use std::collections::HashMap;

use super::mix::{Mix, Term};
use super::pose::Pose;
use super::signals::Origin;
use super::tracks::Key;
use crate::model::{Composition, Graph, GraphFrame, GraphNode, Input, limits};
use crate::variation::{NodeType, Variations};

/// A blend's graph.
pub(super) struct Blended {
    pub graph: Graph,
    /// For each keyframe that has a share: the index of each of its nodes, with each name that it has in the blend.
    pub names: Vec<Vec<(usize, String)>>,
}

/// Where a keyframe's wire comes from, past any bypassed nodes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Nothing,
    Composite,
    Flames,
    /// The layer in this track.
    Track(usize),
    Node(usize),
}

/// The ends that one wire of the blend stands for. A keyframe has none if that wire does not show in its picture.
type Ends = Vec<Option<End>>;

/// `origins` has one for each flame of the blend.
pub(super) fn blend(keys: &Mix<Key>, origins: &[Origin], registry: &Variations) -> Blended {
    let merger = || Merger {
        keys: keys.present().collect(),
        origins,
        registry,
        made: HashMap::new(),
        blended: Blended { graph: Graph::default(), names: vec![Vec::new(); keys.present().count()] },
    };
    if merger().are_wired_alike() {
        return merger().node_by_node();
    }
    let all = merger().merge(|_| true);
    match all.graph.all_nodes().len() as u64 <= limits::NODES {
        true => all,
        false => merger().merge(|key| std::ptr::eq(key, keys.leader())),
    }
}

pub(super) fn frame(compositions: &Mix<Composition>) -> Option<GraphFrame> {
    let first = compositions.present().next()?.0;
    if compositions.present().all(|(own, _)| own.graph_frame == first.graph_frame) {
        return first.graph_frame;
    }
    // By the shares alone, as a spline could take a size below 0.
    let present = compositions.those_with(Some)?;
    Some(GraphFrame {
        half_size: present.point(|own| own.frame().half_size),
        affine: present.affine(|own| Pose::new(own.frame().affine).near(Pose::new(first.frame().affine))),
    })
}

/// The index of the node that paints a layer in place of its own tone.
pub(super) fn tone_node(graph: &Graph, layer: usize, registry: &Variations) -> Option<usize> {
    graph.nodes.iter().position(|node| {
        !node.is_bypassed
            && *node.input(0) == Input::Layer(layer)
            && type_of(node, registry) == NodeType::Tone
    })
}

/// Every keyframe's kinds are known, as they are checked when it is lined up.
fn type_of(node: &GraphNode, registry: &Variations) -> NodeType {
    registry.node(&node.kind).map_or(NodeType::Source, |definition| definition.node_type())
}

/// Whether only their numbers and wires differ.
fn are_alike(one: &GraphNode, other: &GraphNode) -> bool {
    (&one.kind, &one.video, &one.picture, &one.composition)
        == (&other.kind, &other.video, &other.picture, &other.composition)
}

struct Merger<'a> {
    /// Those that have a share, with it.
    keys: Vec<(&'a Key, f32)>,
    origins: &'a [Origin<'a>],
    registry: &'a Variations,
    made: HashMap<Ends, Input>,
    blended: Blended,
}

impl<'a> Merger<'a> {
    fn graph(&self, key: usize) -> &'a Graph {
        &self.keys[key].0.original.graph
    }

    /// Whether the first keyframe's graph, with other numbers, is that of each.
    fn are_wired_alike(&self) -> bool {
        let first = self.graph(0);
        let is_same = |(one, other): (&GraphNode, &GraphNode)| {
            (&one.name, &one.inputs, one.is_bypassed) == (&other.name, &other.inputs, other.is_bypassed)
                && are_alike(one, other)
        };
        (0..self.keys.len()).all(|key| {
            let stays = |input: &Input| match (input, self.end(key, input)) {
                (&Input::Layer(index), End::Track(track)) => self.places(track) == [index],
                (&Input::Layer(index), _) => index >= self.origins.len(),
                _ => true,
            };
            let own = self.graph(key);
            (own.nodes.len(), &own.output) == (first.nodes.len(), &first.output)
                && own.nodes.iter().zip(&first.nodes).all(is_same)
                && own.nodes.iter().flat_map(|node| &node.inputs).chain([&own.output]).all(stays)
        })
    }

    fn node_by_node(mut self) -> Blended {
        for (index, node) in self.graph(0).nodes.iter().enumerate() {
            self.add(node, &vec![Some(End::Node(index)); self.keys.len()], 1.0);
        }
        self.blended.graph.output = self.graph(0).output.clone();
        self.blended
    }

    /// The graph of the keyframes that pass a test.
    fn merge(mut self, counts: impl Fn(&Key) -> bool) -> Blended {
        let counted: Vec<bool> = self.keys.iter().map(|(key, _)| counts(key)).collect();
        // A tone acts with no wire from it. These come first, as only the first on a layer does so.
        for &(track, look) in self.origins {
            let tone = |key: usize| {
                let layer = &self.keys[key].0.layers[track];
                let is_there = counted[key] && !layer.is_ghost && layer.look == *look;
                tone_node(self.graph(key), layer.index, self.registry).filter(|_| is_there).map(End::Node)
            };
            self.wire((0..counted.len()).map(tone).collect());
        }
        let output = |key: usize| counted[key].then(|| self.end(key, &self.graph(key).output));
        self.blended.graph.output = self.wire((0..counted.len()).map(output).collect());
        self.blended
    }

    fn end(&self, key: usize, input: &Input) -> End {
        match input {
            Input::Nothing => End::Nothing,
            Input::Composite => End::Composite,
            Input::Flames => End::Flames,
            Input::Layer(index) => {
                let mut layers = self.keys[key].0.layers.iter();
                layers.position(|own| !own.is_ghost && own.index == *index).map_or(End::Nothing, End::Track)
            }
            Input::Node(name) => {
                let Some(index) = self.graph(key).index_of(name) else { return End::Nothing };
                let node = &self.graph(key).nodes[index];
                match type_of(node, self.registry).main_input() {
                    _ if !node.is_bypassed => End::Node(index),
                    Some(main) => self.end(key, node.input(main)),
                    None => End::Nothing,
                }
            }
        }
    }

    fn node(&self, key: usize, end: End) -> Option<&'a GraphNode> {
        if let End::Node(index) = end { Some(&self.graph(key).nodes[index]) } else { None }
    }

    /// The flames of the blend that a track has become.
    fn places(&self, track: usize) -> Vec<usize> {
        (0..self.origins.len()).filter(|&place| self.origins[place].0 == track).collect()
    }

    /// For a tone: the flame of the blend whose samples it takes.
    fn toned_place(&self, key: usize, node: &GraphNode) -> Option<usize> {
        let End::Track(track) = self.end(key, node.input(0)) else { return None };
        let origin = (track, &self.keys[key].0.layers[track].look);
        self.origins.iter().position(|&own| own == origin).filter(|_| self.is_tone(node))
    }

    fn is_tone(&self, node: &GraphNode) -> bool {
        type_of(node, self.registry) == NodeType::Tone
    }

    /// The input that a node passes on unchanged at a presence of 0.
    fn passed_input(&self, node: &GraphNode) -> Option<usize> {
        type_of(node, self.registry).main_input().filter(|_| !self.is_tone(node))
    }

    /// The next end up the main inputs.
    fn above(&self, key: usize, end: End) -> Option<End> {
        let node = self.node(key, end)?;
        Some(self.end(key, node.input(self.passed_input(node)?)))
    }

    fn matches(&self, (key, end): (usize, End), (other_key, other_end): (usize, End)) -> bool {
        match self.node(key, end).zip(self.node(other_key, other_end)) {
            Some((one, other)) => {
                are_alike(one, other) && self.toned_place(key, one) == self.toned_place(other_key, other)
            }
            None => end == other_end,
        }
    }

    /// Those of `ends` that match one of them, and the others.
    fn split(&self, ends: &Ends, model: (usize, End)) -> [Ends; 2] {
        [true, false].map(|is_wanted| {
            let kept = |key: usize| ends[key].filter(|&end| self.matches(model, (key, end)) == is_wanted);
            (0..ends.len()).map(kept).collect()
        })
    }

    fn share(&self, ends: &Ends) -> f32 {
        listed(ends).map(|(key, _)| self.keys[key].1).sum()
    }

    /// The end to go on with. A node waits for its partner, if another keyframe has one further up.
    fn next(&self, ends: &Ends) -> Option<(usize, End)> {
        let waits = |own: (usize, End)| {
            listed(ends).filter(|&other| !self.matches(own, other)).any(|(key, end)| {
                std::iter::successors(Some(end), |&end| self.above(key, end))
                    .any(|end| self.matches(own, (key, end)))
            })
        };
        listed(ends).min_by_key(|&(key, end)| (self.above(key, end).is_none(), waits((key, end))))
    }

    /// A wire of the blend that gives what each of `ends` does in its keyframe.
    fn wire(&mut self, ends: Ends) -> Input {
        if let Some(made) = self.made.get(&ends) {
            return made.clone();
        }
        let is_full = self.blended.graph.nodes.len() as u64 > limits::NODES;
        let Some((key, end)) = self.next(&ends).filter(|_| !is_full) else { return Input::Nothing };
        let [alike, others] = self.split(&ends, (key, end));
        let share = self.share(&alike) / self.share(&ends);
        let wire = match end {
            _ if listed(&others).next().is_some() && self.above(key, end).is_none() => {
                let inputs = [self.wire(alike), self.wire(others)];
                self.blended.graph.add(GraphNode::new("mix").with("amount", share).with_inputs(inputs))
            }
            End::Nothing => Input::Nothing,
            End::Composite => Input::Composite,
            End::Flames => Input::Flames,
            End::Track(track) => {
                let layers = self.places(track).into_iter().map(Input::Layer);
                let over =
                    |below, top| self.blended.graph.add(GraphNode::new("over").with_inputs([top, below]));
                layers.reduce(over).unwrap_or_default()
            }
            End::Node(index) => {
                let (model, place) = (&self.graph(key).nodes[index], self.blended.graph.nodes.len());
                let wire = self.add(model, &alike, share);
                // Before its inputs, which may lead back to it through feedback.
                self.made.insert(ends.clone(), wire.clone());
                self.blended.graph.nodes[place].inputs = match self.is_tone(model) {
                    true => self.toned_place(key, model).map(Input::Layer).into_iter().collect(),
                    false => self.inputs(model, &alike, &others),
                };
                wire
            }
        };
        self.made.insert(ends, wire.clone());
        wire
    }

    /// The wires into the blend of the nodes at `alike`. The `others` pass through it.
    fn inputs(&mut self, model: &GraphNode, alike: &Ends, others: &Ends) -> Vec<Input> {
        let (count, passed) = (type_of(model, self.registry).inputs().len(), self.passed_input(model));
        let wire = |input: usize| {
            let end = |key: usize| match alike[key] {
                Some(end) => self.node(key, end).map(|node| self.end(key, node.input(input))),
                None => others[key].filter(|_| passed == Some(input)),
            };
            self.wire((0..alike.len()).map(end).collect())
        };
        (0..count).map(wire).collect()
    }

    /// Adds a node like `model`, with the blended numbers of those at `ends`, and `share` of their presence.
    fn add(&mut self, model: &GraphNode, ends: &Ends, share: f32) -> Input {
        let term =
            |(key, end)| Some(Term { value: self.node(key, end)?, share: self.keys[key].1, pull: 0.0 });
        let mut node = model.clone();
        if let Some((all, definition)) =
            Mix::new(listed(ends).filter_map(term)).zip(self.registry.node(&model.kind).ok())
        {
            node.presence = share * all.mean(|own| own.presence);
            for name in all.present().flat_map(|(own, _)| own.parameters.keys()) {
                node.parameters
                    .insert(name.clone(), all.mean(|own| definition.value(own, name).unwrap_or(0.0)));
            }
        }
        let wire = self.blended.graph.add(node);
        for (key, end) in listed(ends) {
            if let (End::Node(index), Input::Node(name)) = (end, &wire) {
                self.blended.names[key].push((index, name.clone()));
            }
        }
        wire
    }
}

/// Each end, after the index of its keyframe.
fn listed(ends: &Ends) -> impl Iterator<Item = (usize, End)> {
    ends.iter().enumerate().filter_map(|(key, end)| Some((key, (*end)?)))
}
