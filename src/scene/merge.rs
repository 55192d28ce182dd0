//! Walks two reflected values together: to take over an edit, or to undo a NaN.

use std::collections::BTreeMap;

use bevy::reflect::{PartialReflect, ReflectMut, ReflectRef};

use crate::model::{Graph, Input};

type Parameters = BTreeMap<String, f32>;

fn part(value: &dyn PartialReflect, index: usize) -> Option<&dyn PartialReflect> {
    match value.reflect_ref() {
        ReflectRef::Struct(value) => value.field_at(index),
        ReflectRef::Enum(value) => value.field_at(index),
        ReflectRef::List(value) => value.get(index),
        ReflectRef::Array(value) => value.get(index),
        _ => None,
    }
}

fn part_mut(value: &mut dyn PartialReflect, index: usize) -> Option<&mut dyn PartialReflect> {
    match value.reflect_mut() {
        ReflectMut::Struct(value) => value.field_at_mut(index),
        ReflectMut::Enum(value) => value.field_at_mut(index),
        ReflectMut::List(value) => value.get_mut(index),
        ReflectMut::Array(value) => value.get_mut(index),
        _ => None,
    }
}

/// How a [`Parameter`](super::Parameter) spells the step to a part.
fn part_name(value: &dyn PartialReflect, index: usize) -> String {
    match value.reflect_ref() {
        ReflectRef::Struct(value) => format!(".{}", value.name_at(index).unwrap_or_default()),
        ReflectRef::Enum(_) => String::new(),
        _ => format!("[{index}]"),
    }
}

fn variant(value: &dyn PartialReflect) -> Option<usize> {
    value.reflect_ref().as_enum().ok().map(|value| value.variant_index())
}

/// Makes in `value` the changes that lead from `old` to `new`. With no `old`, all is changed.
pub(super) fn merge(
    value: &mut dyn PartialReflect,
    old: Option<&dyn PartialReflect>,
    new: &dyn PartialReflect,
) {
    if old.and_then(|old| old.reflect_partial_eq(new)) == Some(true) {
        return;
    }
    if let (Some(value), Some(new)) =
        (value.try_downcast_mut::<Parameters>(), new.try_downcast_ref::<Parameters>())
    {
        let old = old.and_then(<dyn PartialReflect>::try_downcast_ref::<Parameters>);
        value.retain(|name, _| new.contains_key(name) || old.is_some_and(|old| !old.contains_key(name)));
        let changed = new.iter().filter(|&(name, number)| old.and_then(|old| old.get(name)) != Some(number));
        return value.extend(changed.map(|(name, &number)| (name.clone(), number)));
    }
    // The parameters that one variation has learned mean nothing to another.
    let name = |value: &dyn PartialReflect| {
        value.try_downcast_ref::<crate::Variation>().map(|used| used.name.clone())
    };
    let old = old.filter(|&old| variant(old) == variant(new) && name(old) == name(new));
    if let (ReflectMut::List(list), ReflectRef::List(new)) = (value.reflect_mut(), new.reflect_ref()) {
        while list.len() > new.len() {
            list.pop();
        }
        new.iter().skip(list.len()).for_each(|item| list.push(item.to_dynamic()));
    }
    if variant(value) != variant(new) || part(new, 0).is_none() {
        // The two have one type, so this cannot fail.
        let _ = value.try_apply(new);
        return;
    }
    let mut index = 0;
    while let (Some(value), Some(new)) = (part_mut(value, index), part(new, index)) {
        merge(value, old.and_then(|old| part(old, index)), new);
        index += 1;
    }
}

/// Like [`merge`], but nodes are matched by name, and those that only `graph` has stay. Without `keeps_edits`, the
/// others are overwritten whole.
pub(super) fn merge_graph(graph: &mut Graph, old: &Graph, new: &Graph, keeps_edits: bool) {
    let is_removed = |name: &str| old.node(name).is_some() && new.node(name).is_none();
    graph.nodes.retain(|node| !is_removed(&node.name));
    for node in &new.nodes {
        let before = old.node(&node.name).filter(|before| keeps_edits && before.kind == node.kind);
        match (graph.node_mut(&node.name), before) {
            (Some(own), Some(before)) => {
                merge(own, Some(before), node);
                // Reflection does not see this field.
                own.composition.clone_from(&node.composition);
            }
            (Some(own), None) => own.clone_from(node),
            // The app has despawned it.
            (None, Some(_)) => {}
            (None, None) => graph.nodes.push(node.clone()),
        }
    }
    let names: Vec<String> = graph.nodes.iter().map(|node| node.name.clone()).collect();
    let is_loose = |wire: &Input| matches!(wire, Input::Node(name) if !names.contains(name));
    let wires = graph.nodes.iter_mut().flat_map(|node| &mut node.inputs);
    wires.filter(|wire| is_loose(wire)).for_each(|wire| *wire = Input::Nothing);
    if old.output != new.output || is_loose(&graph.output) {
        graph.output = Some(new.output.clone()).filter(|wire| !is_loose(wire)).unwrap_or(Input::Composite);
    }
}

/// Gives each number of `value` that is not finite its value in `good`. Returns the path and the
/// bad value of the first.
pub(super) fn mend(value: &mut dyn PartialReflect, good: &dyn PartialReflect) -> Option<(String, f32)> {
    if let (Some(number), Some(&good)) = (value.try_downcast_mut::<f32>(), good.try_downcast_ref::<f32>()) {
        return (!number.is_finite()).then(|| (String::new(), std::mem::replace(number, good)));
    }
    if let (Some(value), Some(good)) =
        (value.try_downcast_mut::<Parameters>(), good.try_downcast_ref::<Parameters>())
    {
        let bad: Vec<(String, f32)> = value.extract_if(.., |_, number| !number.is_finite()).collect();
        value.extend(bad.iter().filter_map(|(name, _)| Some((name.clone(), *good.get(name)?))));
        return bad.first().map(|(name, number)| (format!(".{name}"), *number));
    }
    let (is_alike, mut index, mut first) = (variant(value) == variant(good), 0, None);
    while let (true, Some(value), Some(good_part)) = (is_alike, part_mut(value, index), part(good, index)) {
        let found = mend(value, good_part);
        first = first.or_else(|| found.map(|(path, number)| (part_name(good, index) + &path, number)));
        index += 1;
    }
    first
}
