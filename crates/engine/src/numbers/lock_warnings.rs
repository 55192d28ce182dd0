//! Finds the locks that name no number. They would otherwise lock nothing, and not say so.

use super::{nearest_path, within};
use crate::error::excerpt;
use crate::model::path::NumberPath;
use crate::model::{Artwork, Generator, Locks, SHORT_NAMES, meanings};
use crate::variation::Variations;

/// A layer may keep a lock on these, and on what has a short name, while it has no use for them.
const OPTIONAL: [&str; 3] = ["beta", "palette", "copies"];

/// A line for each lock of an artwork that names nothing, with the name that is most like it.
pub fn lock_warnings(artwork: &Artwork, variations: &Variations) -> Vec<String> {
    let (mut warnings, mut copy) = (Vec::new(), None);
    // `start` is the path of what holds the locks, and `known` has names that need no number.
    let mut check = |holder: &dyn Fn() -> (String, String), locks: &Locks, known: &[&str]| {
        for lock in locks.names().filter(|lock| !known.contains(lock)) {
            let (label, start) = holder();
            let start = if start.is_empty() { Vec::new() } else { NumberPath::parse(&start).steps };
            // Paths from the holder on. A composition's locks do not reach its layers.
            let mut paths = |path: NumberPath| {
                let whole = NumberPath { steps: [start.clone(), path.steps].concat() };
                let numbers =
                    within(copy.get_or_insert_with(|| artwork.clone()), whole, variations).into_iter();
                let own = numbers.filter(|number| {
                    !start.is_empty() || !["flames", "nodes"].iter().any(|list| number.path.starts_with(list))
                });
                own.map(|number| NumberPath::parse(&number.path).steps.split_off(start.len()))
                    .collect::<Vec<_>>()
            };
            if meanings(lock).into_iter().all(|meaning| paths(meaning).is_empty()) {
                let all = paths(NumberPath::default());
                let parts = all.iter().flat_map(|steps| (1..=steps.len()).map(|len| steps[..len].to_vec()));
                let names = known.iter().chain([&Locks::ALL]).map(|name| NumberPath::parse(name));
                let nearest = nearest_path(
                    &NumberPath::parse(lock),
                    names.chain(parts.map(|steps| NumberPath { steps })),
                );
                warnings.push(format!(
                    "{label}the lock `{}` names nothing; did you mean `{nearest}`?",
                    excerpt(lock)
                ));
            }
        }
    };
    check(&Default::default, &artwork.composition.locks, &[]);
    let optional: Vec<&str> =
        SHORT_NAMES.iter().flat_map(|&(short, long)| [short, long]).chain(OPTIONAL).collect();
    for (layer, flame) in artwork.flames.iter().enumerate() {
        check(&|| (format!("layer {layer}: "), format!("flames[{layer}]")), &flame.locks, &optional);
        for (index, generator) in flame.all_generators().enumerate().filter(|(_, own)| !own.locks.is_empty())
        {
            let start = format!("flames[{layer}].{}", flame.generator_path(index));
            let known = variation_locks(generator, variations);
            let known: Vec<&str> = known.iter().map(String::as_str).chain(["weight"]).collect();
            check(
                &|| (format!("layer {layer}, generator {index}: "), start.clone()),
                &generator.locks,
                &known,
            );
        }
        for (index, copy) in flame.copies.iter().enumerate() {
            let holder =
                || (format!("layer {layer}, copy {index}: "), format!("flames[{layer}].copies[{index}]"));
            check(&holder, &copy.locks, &[]);
        }
    }
    for node in &artwork.graph.nodes {
        check(&|| (format!("node `{}`: ", node.name), format!("nodes[{}]", node.name)), &node.locks, &[]);
    }
    warnings
}

/// The short spellings of the numbers of a generator's variations, such as `julian.power`.
fn variation_locks(generator: &Generator, variations: &Variations) -> Vec<String> {
    let mut names = Vec::new();
    for used in &generator.variations {
        let definition = variations.get(&used.name).ok();
        let parameters =
            definition.iter().flat_map(|definition| definition.parameters().map(|(name, _)| name));
        names.extend(parameters.chain(["weight"]).map(|parameter| format!("{}.{parameter}", used.name)));
        names.push(used.name.clone());
    }
    names
}
