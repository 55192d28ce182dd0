//! The values in Chaotica's XML. An element's tag is its type, and its `name` says what it is for.

use bevy_math::DVec2;

use super::super::element::{Element, number};
use super::super::message::quoted;
use crate::error::Result;

/// The tags of plain values. One that we do not know is taken for a setting of the editor or of a video.
const VALUES: [&str; 9] = ["int", "real", "bool", "string", "vec2", "vec3", "vec4", "table", "params"];

/// The first child that has this tag.
pub(super) fn child<'a>(parent: &'a Element, tag: &str) -> Option<&'a Element> {
    parent.children.iter().find(|child| child.name == tag)
}

/// The first child that has this `name`.
pub(super) fn named<'a>(parent: &'a Element, name: &str) -> Option<&'a Element> {
    parent.children.iter().find(|child| child.get("name") == Some(name))
}

fn label(element: &Element) -> String {
    quoted(element.get("name").unwrap_or(&element.name))
}

/// The numbers of a value, or of a `<table>`.
pub(super) fn list(element: &Element) -> Result<Vec<f64>> {
    let text = &child(element, "values").unwrap_or(element).text;
    let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
    numbers.ok_or_else(|| {
        element.error(format!("{} is {}; it must be finite numbers", label(element), quoted(text)))
    })
}

/// The two tables of a curve: its knots, and its values there.
fn tables(curve: &Element) -> Result<[Vec<f64>; 2]> {
    let mut tables = curve.children.iter().filter(|child| child.name == "table");
    let mut next = || tables.next().map_or(Ok(Vec::new()), list);
    Ok([next()?, next()?])
}

/// The points of a `<curve>`.
pub(super) fn points(curve: &Element) -> Result<Vec<DVec2>> {
    let [knots, values] = tables(curve)?;
    Ok(knots.into_iter().zip(values).map(DVec2::from).collect())
}

/// Reads values, and collects what would change the picture and is not drawn.
#[derive(Default)]
pub(super) struct Reader {
    /// The name of each such feature, and its element.
    pub undrawn: Vec<(String, Element)>,
}

impl Reader {
    pub fn miss(&mut self, feature: &str, element: &Element) {
        self.undrawn.push((feature.into(), element.clone()));
    }

    /// Misses each child that is neither a plain value nor has one of these tags.
    pub fn miss_others(&mut self, parent: &Element, tags: &[&str]) {
        let is_known = |tag: &str| VALUES.contains(&tag) || tags.contains(&tag);
        for other in parent.children.iter().filter(|child| !is_known(&child.name)) {
            self.miss(&other.name, other);
        }
    }

    /// Chaotica can send a sample to several `layers` of light, and weigh each. We draw one, of weight 1.
    pub fn miss_layer_weights(&mut self, parent: &Element, layers: usize) -> Result<()> {
        if let Some(table) = named(parent, "layer_weights")
            && (layers > 1 || list(table)?.first().is_some_and(|&weight| weight != 1.0))
        {
            self.miss("layer weights", table);
        }
        Ok(())
    }

    /// The first numbers of a value. One that is animated has those of its first knot.
    pub fn value<const N: usize>(&mut self, element: &Element) -> Result<[f64; N]> {
        let numbers = match element.children.iter().find(|child| child.name.ends_with("curve")) {
            Some(curve) => {
                let [_, values] = tables(curve)?;
                if values.chunks(N).any(|knot| !values.starts_with(knot)) {
                    self.miss("animation curves", element);
                }
                values
            }
            None => list(element)?,
        };
        let wanted = || if N == 1 { "a number".into() } else { format!("{N} numbers") };
        numbers
            .first_chunk()
            .copied()
            .ok_or_else(|| element.error(format!("{} needs {}", label(element), wanted())))
    }

    pub fn numbers<const N: usize>(&mut self, parent: &Element, name: &str) -> Result<Option<[f64; N]>> {
        named(parent, name).map(|element| self.value(element)).transpose()
    }

    pub fn number(&mut self, parent: &Element, name: &str) -> Result<Option<f64>> {
        Ok(self.numbers(parent, name)?.map(|[number]| number))
    }
}
