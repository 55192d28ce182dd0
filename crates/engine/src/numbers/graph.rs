//! The numbers of a node of a graph.

use super::{ANY, Range, Role, UNIT, Walk};
use crate::model::GraphNode;
use crate::variation::{NodeDefinition, NodeType};

/// Shows `walk` a node's presence, and then the parameters that its definition has; or, with none, those that are stored.
pub fn node_numbers(walk: &mut Walk, node: &mut GraphNode, definition: Option<&NodeDefinition>) {
    walk.lock(&node.locks);
    walk.fixed("presence", &mut node.presence, UNIT);
    let Some(definition) = definition else {
        return node.parameters.iter_mut().for_each(|(name, value)| walk.fixed(name, value, ANY));
    };
    for parameter in definition.parameters() {
        let range = parameter.range.as_ref().map(|range| Range { least: *range.start(), most: *range.end() });
        // A loss that could change itself would learn to see no error.
        let role = if definition.node_type() == NodeType::Loss { Role::Fixed } else { Role::NodeParameter };
        let value = node.parameters.get(&parameter.name).copied().unwrap_or(parameter.default);
        let new = walk.derived(&parameter.name, value, range.unwrap_or(ANY), role);
        node.parameters.extend(new.map(|new| (parameter.name.clone(), new)));
    }
}
