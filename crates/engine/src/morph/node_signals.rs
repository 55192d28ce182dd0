//! Aims a keyframe's signals at the names that its nodes have in a blend.

use super::tracks::Key;
use crate::model::path::{NumberPath, Step};
use crate::model::{Graph, GraphNode};

/// A keyframe whose nodes have these `names`, each given with the node's index. Its wires are no longer sound.
pub(super) fn renamed(key: &Key, names: &[(usize, String)]) -> Key {
    let (mut renamed, nodes) = (key.clone(), &key.original.graph.nodes);
    for signal in &mut renamed.original.signals {
        signal.targets = signal.targets.iter().flat_map(|path| targets(path, nodes, names)).collect();
    }
    let copies = names.iter().map(|(index, name)| nodes[*index].clone().named(name));
    renamed.original.graph = Graph { nodes: copies.collect(), ..Graph::default() };
    renamed
}

/// Whether a keyframe has signals on its nodes.
pub(super) fn are_in(key: &Key) -> bool {
    let mut paths = key.original.signals.iter().flat_map(|signal| &signal.targets);
    paths.any(|path| node_step(&NumberPath::parse(path)).is_some())
}

/// The step that picks the nodes, in a path of theirs.
fn node_step(path: &NumberPath) -> Option<&Step> {
    match &path.steps[..] {
        [Step::Field(list), step, ..] if list == "nodes" => Some(step),
        _ => None,
    }
}

fn targets(text: &str, nodes: &[GraphNode], names: &[(usize, String)]) -> Vec<String> {
    let path = NumberPath::parse(text);
    let Some(step) = node_step(&path) else { return vec![text.into()] };
    let is_picked = |index: usize| match step {
        Step::Each => true,
        Step::Index(picked) => *picked == index,
        Step::Named(name) => *name == nodes[index].name,
        Step::Field(_) => false,
    };
    let moved = |name: &String| {
        let mut moved = path.clone();
        moved.steps[1] = Step::Named(name.clone());
        moved.to_string()
    };
    names.iter().filter(|(index, _)| is_picked(*index)).map(|(_, name)| moved(name)).collect()
}
