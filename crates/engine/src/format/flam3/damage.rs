//! Signs of damage in a flame that still parses. Each would lose a part of the picture without a word.

use super::element::{EXTRA_FINAL, Element, FURTHER_FINALS, number};
use super::message::quoted;
use crate::error::Result;

pub(super) const XFORM_TAGS: [&str; 3] = ["xform", "finalxform", EXTRA_FINAL];
const AFFINES: [&str; 2] = ["coefs", "post"];

/// Whether the xforms of a flame are the children of an element of this name.
fn holds_xforms(name: &str) -> bool {
    matches!(name, "flame" | "jwf-flame" | "layer" | FURTHER_FINALS)
}

/// Whether an element of this name has only elements in it. Text there is what is left of a tag.
pub(super) fn has_no_text(name: &str) -> bool {
    holds_xforms(name) || XFORM_TAGS.contains(&name)
}

/// Checks all that is in an element.
pub(super) fn check(parent: &Element) -> Result<()> {
    let mut palettes =
        parent.children.iter().filter(|child| child.name == "palette" && !child.text.is_empty());
    if let Some(second) = palettes.nth(1) {
        return Err(second.error("this is a second <palette>, so two flames have run together"));
    }
    // An <edit> is a flame's history, and may hold anything.
    for child in parent.children.iter().filter(|child| child.name != "edit") {
        let name = child.name.as_str();
        if XFORM_TAGS.contains(&name) {
            if !holds_xforms(&parent.name) {
                return Err(
                    child.error(format!("this <{name}> is inside the element {}", quoted(&parent.name)))
                );
            }
            check_affines(child)?;
        } else if holds_xforms(&parent.name) {
            check_name(child)?;
        }
        check(child)?;
    }
    Ok(())
}

/// An element that has the attributes of an xform or of a colour must be one.
fn check_name(element: &Element) -> Result<()> {
    let has = |name| element.get(name).is_some();
    let is_color = has("rgb") || has("rgba");
    let meant = match element.name.as_str() {
        "color" if !is_color => return Err(element.error("this <color> has no `rgb`")),
        "color" => return Ok(()),
        _ if has("coefs") => "xform",
        _ if is_color && has("index") => "color",
        _ => return Ok(()),
    };
    Err(element.error(format!("the element {} should be <{meant}>", quoted(&element.name))))
}

/// A missing affine is the identity, so a garbled name would pass for that.
fn check_affines(xform: &Element) -> Result<()> {
    const MOST_SLIPS: usize = 1;
    let is_affine =
        |value: &str| value.split_whitespace().map(|word| number::<f64>(word).is_some()).eq([true; 6]);
    for missing in AFFINES.into_iter().filter(|name| xform.get(name).is_none()) {
        let is_like = |name: &str| {
            name.len() <= 2 * missing.len() && strsim::damerau_levenshtein(name, missing) <= MOST_SLIPS
        };
        if let Some((name, _)) =
            xform.attributes.iter().find(|(name, value)| is_affine(value) && is_like(name))
        {
            return Err(xform.error(format!("the attribute {} should be `{missing}`", quoted(name))));
        }
    }
    Ok(())
}

/// Checks a start tag while it still has the attributes that later ones override.
pub(super) fn check_repeats(tag: &Element) -> Result<()> {
    let mut affines = tag.attributes.iter().filter(|(name, _)| name == "coefs").map(|(_, value)| value);
    match affines.next() {
        Some(first) if affines.any(|other| other != first) => {
            Err(tag.error("this element has `coefs` twice, so two xforms have run together"))
        }
        _ => Ok(()),
    }
}
