//! JWildfire's post symmetry, as a last final generator.
//!
//! JWildfire plots each sample several times. The generator picks one of those places at random, and
//! the other generators' opacity makes up for the rest.

use super::element::Element;
use crate::error::Result;
use crate::model::{Flame, Generator, Tint, Variation};

const VARIATION: &str = "post_symmetry";
const TYPE: &str = "post_symmetry_type";
/// By the variation's `kind`.
const KINDS: [&str; 3] = ["POINT", "X_AXIS", "Y_AXIS"];
/// Each is also an attribute, after `post_symmetry_`. The defaults are JWildfire's.
const PARAMETERS: [(&str, f32); 5] =
    [("order", 3.0), ("centre_x", 0.0), ("centre_y", 0.0), ("distance", 1.25), ("rotation", 6.0)];
const HIGHEST_ORDER: f32 = 64.0;

fn generator(symmetry: Variation) -> Generator {
    Generator {
        variations: vec![Variation::new("linear3D", 1.0), symmetry],
        palette_speed: 0.0,
        tint: Some(Tint::default()),
        ..Generator::default()
    }
}

/// Takes the symmetry of a `<flame>`, if it has one. Also returns how often it plots each sample.
pub(super) fn take(flame: &mut Element) -> Result<(Option<Generator>, f64)> {
    let Some(kind) = KINDS.iter().position(|kind| flame.get(TYPE) == Some(kind)) else {
        return Ok((None, 1.0));
    };
    flame.remove(&[TYPE]);
    let mut symmetry = Variation::new(VARIATION, 1.0).with_parameter("kind", kind as f32);
    for (name, default) in PARAMETERS {
        let value = flame.take_number(&format!("{VARIATION}_{name}"))?.unwrap_or(default);
        let value = if name == "order" { value.floor().clamp(1.0, HIGHEST_ORDER) } else { value };
        symmetry.parameters.insert(name.into(), value);
    }
    Ok(match plots(&symmetry) {
        Some(plots) => (Some(generator(symmetry)), plots),
        None => (None, 1.0),
    })
}

/// A point symmetry plots the sample itself, and then each turn of it from 0 on. One of order 1 is off.
fn plots(symmetry: &Variation) -> Option<f64> {
    let [kind, order] = ["kind", "order"].map(|name| symmetry.parameters.get(name).copied());
    if kind? == 0.0 {
        order.filter(|&order| order > 1.0).map(|order| f64::from(order) + 1.0)
    } else {
        Some(2.0)
    }
}

/// Undoes [`take`], if the last final generator is still as that made it. Returns how often each sample is plotted.
pub(super) fn write(element: &mut Element, flame: &mut Flame, notes: &mut Vec<String>) -> f64 {
    let Some(last) = flame.further_finals.last().or(flame.final_generator.as_ref()) else { return 1.0 };
    let Some(symmetry) = last.variations.last().filter(|used| used.name == VARIATION) else { return 1.0 };
    let mut written = Element::new("flame");
    for (name, &value) in &symmetry.parameters {
        match name.as_str() {
            "kind" => written.set(TYPE, KINDS.get(value as usize).unwrap_or(&"")),
            _ => written.set(&format!("{VARIATION}_{name}"), value),
        }
    }
    let Ok((Some(read), plots)) = take(&mut written.clone()) else { return 1.0 };
    if (Generator { tint: last.tint.filter(|tint| tint.speed == 0.0), locks: last.locks.clone(), ..read })
        != *last
    {
        return 1.0;
    }
    element.attributes.append(&mut written.attributes);
    flame.further_finals.pop().or_else(|| flame.final_generator.take());
    notes.push("flam3 has no post symmetry; it is written as JWildfire's".into());
    plots
}
