//! Chaotica's `<flam3_transform>`, as the affines and variations of an `<xform>`.

use std::collections::HashMap;

use bevy_math::DVec2;

use super::super::dialect::Dialect;
use super::super::element::{Element, spaced};
use super::super::names;
use super::node::{Reader, child, named};
use crate::error::Result;
use crate::variation::Variations;

pub(super) const TAG: &str = "flam3_transform";
/// Each list of variations, and what its names start with in flam3's XML.
const STAGES: [(&str, &str); 3] =
    [("pre_transforms", "pre_"), ("transforms", ""), ("post_transforms", "post_")];

pub(super) fn read(transform: &Element, reader: &mut Reader, registry: &Variations) -> Result<Element> {
    let mut xform = Element { line: transform.line, ..Element::new("xform") };
    let (mut uses, mut parameters) = (HashMap::new(), Vec::new());
    for (list, form) in STAGES {
        for variation in named(transform, list).iter().flat_map(|list| &list.children) {
            let name = named(variation, "variation_name").or(named(variation, "type_name"));
            let Some(written) = name.map(|name| name.text.as_str()).filter(|name| !name.is_empty()) else {
                reader.miss(&variation.name, variation);
                continue;
            };
            let values = child(variation, "params").map_or(&[][..], |params| &params.children);
            let name = plugin_name(written, values, registry);
            let staged = if name.starts_with(form) { name.into() } else { format!("{form}{name}") };
            let count: &mut usize = uses.entry(staged.clone()).or_default();
            let key = if *count == 0 { staged } else { format!("{staged}#{count}#") };
            *count += 1;
            let mut weight = 1.0;
            for parameter in values {
                let (theirs, [value]) = (parameter.get("name").unwrap_or_default(), reader.value(parameter)?);
                // The weight of `log` is `log_`, as the plain name is a function's.
                if theirs.trim_end_matches('_') == written {
                    weight = value;
                } else {
                    parameters.push((attribute(name, &key, theirs, registry), value.to_string()));
                }
            }
            xform.set(&key, weight);
        }
    }
    // As in Apophysis's files, `coefs` parts the variations from their parameters.
    xform.set("coefs", affine(named(transform, "Pre affine"), reader)?);
    xform.set("post", affine(named(transform, "Post affine"), reader)?);
    xform.attributes.append(&mut parameters);
    for list in transform.children.iter().filter(|list| list.name == "node" && !list.children.is_empty()) {
        let name = list.get("name").unwrap_or("node");
        if !STAGES.iter().any(|(known, _)| *known == name) {
            reader.miss(name, list);
        }
    }
    reader.miss_others(transform, &["affine2", "node"]);
    Ok(xform)
}

/// The name that a variation's parameters start with, if that is another of its names: `post_smartcrop` has
/// `post_scrop_power`.
fn plugin_name<'a>(name: &'a str, parameters: &'a [Element], registry: &Variations) -> &'a str {
    let ours = |name: &str| names::resolve(name, Dialect::Apophysis, registry).map(|spelling| spelling.ours);
    let Some(own) = ours(name) else { return name };
    let last = parameters.last().and_then(|last| last.get("name")).unwrap_or_default();
    names::prefixes(last).find(|start| ours(start).as_ref() == Some(&own)).unwrap_or(name)
}

/// The attribute for a parameter of the variation `name`, whose weight has the attribute `key`.
///
/// Chaotica gives a parameter the name that it has in Apophysis, whatever its stage and however often it is used.
fn attribute(name: &str, key: &str, theirs: &str, registry: &Variations) -> String {
    let resolve = |name| names::resolve(name, Dialect::Apophysis, registry);
    let known = || {
        let (plain, staged) = (resolve(name)?, resolve(names::base(key))?);
        let definition = registry.get(&staged.ours).ok()?;
        let (ours, _) = definition.parameters().find(|(ours, _)| {
            let mut spellings = plain.attributes(name, ours).into_iter().chain(names::alias(name, ours));
            spellings.any(|spelling| spelling.eq_ignore_ascii_case(theirs))
        })?;
        staged.attributes(key, ours).pop()
    };
    known().unwrap_or_else(|| {
        format!(
            "{key}_{}",
            theirs.strip_prefix(name).and_then(|rest| rest.strip_prefix('_')).unwrap_or(theirs)
        )
    })
}

/// The six numbers of an `<affine2>`, which has each axis as an angle in degrees and a length.
fn affine(element: Option<&Element>, reader: &mut Reader) -> Result<String> {
    let none = Element::default();
    let element = element.unwrap_or(&none);
    let mut axis = |name: &str, usual_angle: f64| -> Result<[f64; 2]> {
        let angle = reader.number(element, &format!("{name}_axis_angle"))?.unwrap_or(usual_angle);
        let length = reader.number(element, &format!("{name}_axis_length"))?.unwrap_or(1.0);
        let direction = DVec2::from_angle(angle.to_radians());
        // At a right angle the cosine must be exactly 0, or no affine would be the identity.
        Ok((length * if angle % 90.0 == 0.0 { direction.round() + 0.0 } else { direction }).to_array())
    };
    let axes = [axis("x", 0.0)?, axis("y", 90.0)?];
    Ok(spaced(axes.concat().into_iter().chain(reader.numbers::<2>(element, "offset")?.unwrap_or_default())))
}
