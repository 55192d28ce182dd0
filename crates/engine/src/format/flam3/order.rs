//! Where the order of an xform's attributes says something about variations that we do not draw.
//!
//! An export has the kept attributes first and the model's after them. These functions put back what that loses.

use std::collections::HashSet;

use super::dialect::Dialect;
use super::element::Element;
use super::names::{base, prefixes};

/// After the name of a kept attribute: how many of the drawn variations came before it. It is never exported.
const FOLLOWS: &str = "_follows_variations";

/// Notes the places of the `missing` variations, for the programs that apply variations in the file's order.
///
/// `drawn_before` has a count for each attribute.
pub(super) fn note_places(xform: &mut Element, missing: &[String], drawn_before: &[usize], dialect: Dialect) {
    if missing.is_empty() || !matches!(dialect, Dialect::JWildfire | Dialect::Fractorium) {
        return;
    }
    let missing: HashSet<&str> = missing.iter().map(String::as_str).collect();
    for ((name, value), &count) in std::mem::take(&mut xform.attributes).into_iter().zip(drawn_before) {
        let is_noted = count > 0 && missing.contains(base(&name));
        let note = is_noted.then(|| (format!("{name}{FOLLOWS}"), count.to_string()));
        xform.attributes.extend([(name, value)].into_iter().chain(note));
    }
}

/// Undoes [`note_places`]. `weights` are the attributes of the drawn variations, in order.
pub(super) fn restore_places(xform: &mut Element, weights: &[String]) {
    xform.drop_overridden();
    let notes: Vec<_> = xform.attributes.extract_if(.., |(name, _)| name.ends_with(FOLLOWS)).collect();
    let mut moved = 0;
    for (name, count) in &notes {
        let count = count.parse().unwrap_or(0).clamp(moved, weights.len());
        for weight in &weights[moved..count] {
            let place = |name: &str| xform.attributes.iter().position(|(known, _)| known == name);
            if let (Some(from), Some(to)) = (place(weight), name.strip_suffix(FOLLOWS).and_then(place))
                && to < from
            {
                xform.attributes[to..=from].rotate_right(1);
            }
        }
        moved = count;
    }
}

/// The attributes that do not start with the name of another, as a parameter does with that of its variation.
fn unowned(xform: &Element) -> impl Iterator<Item = (usize, &String)> {
    let all: HashSet<&str> = xform.attributes.iter().map(|(name, _)| name.as_str()).collect();
    let names = xform.attributes.iter().map(|(name, _)| name).enumerate();
    names.filter(move |(_, name)| !prefixes(name).any(|owner| all.contains(owner)))
}

/// Apophysis writes variations before `coefs` and parameters after it, and a plugin may give its parameters any
/// names. These are the attributes that only their place marks as parameters.
pub(super) fn bare_parameters(xform: &Element, dialect: Dialect) -> HashSet<String> {
    match xform.attributes.iter().position(|(name, _)| name == "coefs") {
        Some(coefs) if dialect.is_apophysis() => {
            unowned(xform).filter(|&(at, _)| at > coefs).map(|(_, name)| name.clone()).collect()
        }
        _ => HashSet::new(),
    }
}

/// Adds `coefs` where [`bare_parameters`] needs it: just after the `missing` variations.
pub(super) fn insert_coefs(xform: &mut Element, coefs: String, missing: &[String], dialect: Dialect) {
    let missing: HashSet<&String> = missing.iter().filter(|_| dialect.is_apophysis()).collect();
    xform.remove(&["coefs"]);
    let last = unowned(xform).filter(|(_, name)| missing.contains(name)).last();
    let at = last.map_or(xform.attributes.len(), |(at, _)| at + 1);
    xform.attributes.insert(at, ("coefs".into(), coefs));
}
