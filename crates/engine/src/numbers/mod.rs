//! Every number of an artwork, by its path. See `docs/reference/paths.md`.

mod graph;
mod lock_warnings;
mod role;
mod walk;

use std::ops::RangeInclusive;

pub use self::graph::node_numbers;
pub use self::lock_warnings::lock_warnings;
pub use self::role::{CopyPart, Part, Role};
pub(crate) use self::walk::fixed_fields;
pub use self::walk::{ANY, NOT_NEGATIVE, POSITIVE, Range, UNIT, Visit, Visitor, Walk};
use crate::error::{FlameError, Result, ensure, excerpt};
use crate::model::path::{NumberPath, Step};
use crate::model::{Artwork, Flame, Shape, limits};
use crate::variation::Variations;

/// One number of an artwork, as [`Artwork::numbers`] lists it.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Number {
    /// Its path, such as `flames[0].generators[2].weight`.
    pub path: String,
    /// Its value, which no signal has moved.
    pub value: f32,
    /// The values that it can be set to.
    pub range: RangeInclusive<f32>,
    /// Whether it is of a sort that learning changes.
    pub is_learnable: bool,
    /// Whether one of the [`Locks`](crate::model::Locks) above it holds it.
    pub is_locked: bool,
}

impl Artwork {
    /// The numbers at a path or within it. The path `""` lists them all.
    ///
    /// A path is made of the names of fields. `[2]` picks an item of a list, `[*]` each item, and `[julian]` each
    /// variation, or the node, of that name. A palette's single colours, and xaos and depth affines that are not in use, are
    /// listed only by a path that names them.
    ///
    /// ```
    /// # use bevy_fractal_flames::{Variations, prelude::*};
    /// let (mut artwork, variations) = (Artwork::new(Composition::default(), [Flame::random(3, 1)]), Variations::default());
    /// artwork.set_number("flames[*].generators[*].opacity", 0.5, &variations)?;
    /// assert_eq!(artwork.numbers("flames[0].generators[2].opacity", &variations)?[0].value, 0.5);
    /// # Ok::<(), bevy_fractal_flames::FlameError>(())
    /// ```
    ///
    /// # Errors
    /// If there is none. The error names the nearest path that exists.
    pub fn numbers(&self, path: &str, variations: &Variations) -> Result<Vec<Number>> {
        list(self, path, variations)
    }

    /// Sets the number at a [path](Self::numbers), or each of them if it has a `[*]`.
    ///
    /// # Errors
    /// If the path names no number, or the value is out of its range. Nothing is changed then.
    pub fn set_number(&mut self, path: &str, value: f32, variations: &Variations) -> Result<()> {
        set(self, path, value, variations)
    }

    /// Shows `walk` the composition's numbers, and then has `layer` show it those of each layer.
    pub(crate) fn walk_with(&mut self, walk: &mut Walk, layer: impl FnMut(&mut Walk, usize, &mut Flame)) {
        let composition = &mut self.composition;
        walk.lock(&composition.locks);
        if !walk.is_packing() {
            walk.field("camera", |walk| {
                let (camera, zooms) = (&mut composition.camera, limits::CAMERA_ZOOMS);
                walk.fixed("zoom", &mut camera.zoom, Range { least: *zooms.start(), most: *zooms.end() });
                walk.fixed("angle", &mut camera.angle, ANY);
                walk.point("center", &mut camera.center, Role::Fixed);
            });
        }
        walk.field("background", |walk| {
            walk.channels(&mut composition.background, Role::Background, Role::BackgroundAlpha);
        });
        // A layer is held by its own locks alone.
        walk.unlock();
        walk.list("flames", &mut self.flames, layer);
    }
}

/// A value at which paths start. That of a [`Flame`] is in `layers`, as it depends on the kind.
pub trait Numbered: Clone {
    fn walk(&mut self, walk: &mut Walk);
}

impl Numbered for Artwork {
    fn walk(&mut self, walk: &mut Walk) {
        self.walk_with(walk, |walk, _, flame| flame.walk(walk));
        walk.field("nodes", |walk| {
            for (index, node) in self.graph.nodes.iter_mut().enumerate() {
                walk.named_item(index, &node.name.clone(), |walk| {
                    let definition = walk.variations.and_then(|variations| variations.node(&node.kind).ok());
                    node_numbers(walk, node, definition.as_deref());
                });
            }
        });
    }
}

impl Numbered for Shape {
    fn walk(&mut self, walk: &mut Walk) {
        const WITHIN: Range = Range { least: -Shape::LARGEST, most: Shape::LARGEST };
        fixed_fields!(walk, self, Range { least: POSITIVE.least, ..WITHIN } => sharpness, scale);
        fixed_fields!(walk, self, WITHIN => slice, constant, origin_exponent);
        walk.point_3d("translation", &mut self.translation, WITHIN);
        walk.field("color", |walk| walk.channels(&mut self.color, Role::Fixed, Role::Fixed));
        walk.list("roots", &mut self.roots, |walk, _, root| {
            walk.point_3d("position", &mut root.position, WITHIN);
            walk.fixed("exponent", &mut root.exponent, WITHIN);
        });
    }
}

/// The numbers at `path` or within it.
pub fn within(value: &mut impl Numbered, path: NumberPath, variations: &Variations) -> Vec<Number> {
    let mut numbers = Vec::new();
    let mut note = |Visit { path, value, range, is_learnable, is_locked, .. }: Visit| {
        numbers.push(Number {
            path: path.into(),
            value,
            range: range.least..=range.most,
            is_learnable,
            is_locked,
        });
        None
    };
    value.walk(&mut Walk::finding(vec![path], variations, &mut note));
    numbers
}

/// [`Artwork::numbers`], of any value.
pub fn list(value: &impl Numbered, path: &str, variations: &Variations) -> Result<Vec<Number>> {
    let wanted = if path.is_empty() { NumberPath::default() } else { NumberPath::parse(path) };
    let numbers = within(&mut value.clone(), wanted, variations);
    if numbers.is_empty() { Err(no_number(value, path, variations)) } else { Ok(numbers) }
}

/// [`Artwork::set_number`], of any value.
pub fn set(value: &mut impl Numbered, path: &str, new: f32, variations: &Variations) -> Result<()> {
    let short = |bound: f32| {
        if bound == 0.0 || (1e-4..1e5).contains(&bound.abs()) {
            bound.to_string()
        } else {
            format!("{bound:e}")
        }
    };
    let (mut changed, mut outcome) = (value.clone(), None);
    let mut assign = |visit: Visit| {
        let (Range { least, most }, _) = (visit.range, visit.named_by.first()?);
        let is_within = ensure((least..=most).contains(&new), || {
            format!("`{}` cannot be {new}; it must be from {} to {}", visit.path, short(least), short(most))
        });
        outcome = Some(outcome.take().unwrap_or(Ok(())).and(is_within));
        Some(new)
    };
    changed.walk(&mut Walk::finding(vec![NumberPath::parse(path)], variations, &mut assign));
    outcome.unwrap_or_else(|| Err(no_number(value, path, variations)))?;
    *value = changed;
    Ok(())
}

/// The error for a path that names no number.
pub fn no_number(value: &impl Numbered, path: &str, variations: &Variations) -> FlameError {
    let (mut value, wanted) = (value.clone(), NumberPath::parse(path));
    // A path that stops short of a number is near to those within it.
    let mut numbers = within(&mut value, wanted.clone(), variations);
    if numbers.is_empty() {
        numbers = within(&mut value, NumberPath::default(), variations);
    }
    let nearest = nearest_path(&wanted, numbers.iter().map(|number| NumberPath::parse(&number.path)));
    FlameError::Invalid(format!("there is no number `{}`; did you mean `{nearest}`?", excerpt(path)))
}

/// The one of the `known` paths that a mistyped one is most like, with the `[*]` that it had.
fn nearest_path(wanted: &NumberPath, known: impl Iterator<Item = NumberPath>) -> NumberPath {
    /// Comparing takes time in the product of the lengths, and no path is longer.
    const LONGEST: usize = 100;
    let is_field = |step: &&Step| matches!(step, Step::Field(_));
    let fields =
        |steps: &[Step]| NumberPath { steps: steps.iter().filter(is_field).cloned().collect() }.to_string();
    let items =
        |path: &NumberPath| path.steps.iter().filter(|step| !is_field(step)).cloned().collect::<Vec<_>>();
    let (wanted_items, wanted_fields) = (items(wanted), fields(&wanted.steps));
    let wanted_fields: String = wanted_fields.to_lowercase().chars().take(LONGEST).collect();
    // Thousands of paths differ only in their indices.
    let mut by_fields = std::collections::HashMap::new();
    let distance = |path: &NumberPath| {
        let typos = *by_fields.entry(fields(&path.steps)).or_insert_with(|| {
            // The start of a path is often left out, as in `gamma` for `flames[0].tone.gamma`.
            let ends = (0..path.steps.len()).map(|start| fields(&path.steps[start..]));
            ends.map(|end| strsim::osa_distance(&wanted_fields, &end)).min()
        });
        let gap = |pair: (&Step, Step)| match pair {
            (&Step::Index(wanted), Step::Index(index)) => wanted.abs_diff(index),
            _ => 0,
        };
        (
            typos,
            path.steps.len(),
            wanted_items.iter().zip(items(path)).map(gap).fold(0, usize::saturating_add),
        )
    };
    let mut nearest = known.min_by_key(distance).unwrap_or_default();
    let own_items = nearest.steps.iter_mut().filter(|step| !is_field(&&**step));
    own_items
        .zip(wanted_items)
        .filter(|(_, wanted)| *wanted == Step::Each)
        .for_each(|(own, each)| *own = each);
    nearest
}
