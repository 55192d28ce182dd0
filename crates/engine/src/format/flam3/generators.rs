//! All the xforms of a `<flame>`, as its generators and final generators.

use std::collections::HashSet;

use super::dialect::Dialect;
use super::element::{EXTRA_FINAL, Element, FURTHER_FINALS, spaced};
use super::role::{Context, Role};
use super::{coloring, depth, motion_curves, post_symmetry, symmetry, xform};
use crate::error::Result;
use crate::model::{Flame, Palette, limits};
use crate::variation::Variations;

/// Takes the xforms from `element`, for a flame that has its palette. Names what the flame as a whole misses.
pub(super) fn read(
    element: &mut Element,
    flame: &mut Flame,
    registry: &Variations,
) -> Result<Option<String>> {
    let dialect = Dialect::of(element);
    let (xforms, finals) = take_xforms(element, dialect)?;
    let (symmetry, plots) = post_symmetry::take(element)?;
    let (solo, none) = (element.integer("soloxform")?, Palette::new([]));
    let context = Context {
        dialect,
        generators: xforms.len(),
        plots,
        palette: flame.palette.as_ref().unwrap_or(&none),
    };
    let read = |xform, role| xform::read(xform, role, &context, registry);
    let generators = xforms.into_iter().enumerate().map(|(index, xform)| read(xform, Role::of(index, solo)));
    flame.generators = generators.collect::<Result<_>>()?;
    let mut finals = finals.into_iter().map(|last| read(last, Role::Final)).chain(symmetry.map(Ok));
    flame.final_generator = finals.next().transpose()?;
    flame.further_finals = finals.collect::<Result<_>>()?;
    depth::read(element, flame, dialect)?;
    Ok(coloring::settle_tints(flame))
}

/// Like [`read`], for xforms that [`write()`] made of this flame. What XML cannot hold stays as it was.
pub(super) fn read_again(
    element: &mut Element,
    flame: &mut Flame,
    registry: &Variations,
) -> Result<Option<String>> {
    let own: Vec<_> =
        flame.all_generators().map(|generator| (generator.color, generator.locks.clone())).collect();
    let missing = read(element, flame, registry)?;
    for (generator, own) in flame.all_generators_mut().zip(own) {
        (generator.color, generator.locks) = own;
    }
    Ok(missing)
}

/// Takes the `<xform>`s, with those that a `<symmetry>` stands for, and the `<finalxform>`s.
fn take_xforms(flame: &mut Element, dialect: Dialect) -> Result<(Vec<Element>, Vec<Element>)> {
    let (mut xforms, mut last, mut further) = (Vec::new(), None, Vec::new());
    for mut child in std::mem::take(&mut flame.children) {
        if dialect == Dialect::JWildfire {
            // Its reader skips the character after each value, and so does not know these names.
            let unspaced: HashSet<String> = child.unspaced.drain(..).collect();
            child.attributes.retain(|(name, _)| !unspaced.contains(name));
        }
        let is_final = child.name == "finalxform";
        if child.name == "xform" || (is_final && last.is_none()) {
            if child.get("color").is_none() && !matches!(dialect, Dialect::JWildfire | Dialect::Apophysis7X) {
                child.set("color", (xforms.len() + usize::from(last.is_some())) % 2);
            }
            if is_final {
                pass_chaos_back(&mut child, xforms.last_mut().filter(|_| dialect == Dialect::Flam3))?;
                last = Some(child);
            } else {
                xforms.push(child);
                limits::check_len("the number of generators", &xforms, limits::GENERATORS)?;
            }
        } else if is_final || child.name == EXTRA_FINAL {
            further.push(child);
        } else if child.name == FURTHER_FINALS {
            further.append(&mut child.children);
        } else if child.name == "symmetry"
            && let Some(kind) = child.integer("kind")?.filter(|&kind| kind != 0)
        {
            symmetry::append(kind, &mut xforms, &mut last)?;
        } else {
            flame.children.push(child);
        }
    }
    limits::check_len("the number of further final generators", &further, limits::FURTHER_FINALS)?;
    Ok((xforms, last.into_iter().chain(further).collect()))
}

/// flam3 gives a final xform's `chaos`, where it is not 1, to the xform before it.
fn pass_chaos_back(last: &mut Element, before: Option<&mut Element>) -> Result<()> {
    if let (Some(passed), Some(before)) = (last.list::<f32>("chaos")?, before) {
        let mut factors = before.list::<f32>("chaos")?.unwrap_or_default();
        factors.resize(factors.len().max(passed.len()), 1.0);
        for (factor, passed) in factors.iter_mut().zip(passed).filter(|&(_, passed)| passed != 1.0) {
            *factor = passed;
        }
        before.set("chaos", spaced(factors));
    }
    last.remove(&["chaos", "weight"]);
    Ok(())
}

/// Adds the xforms to `element`, which has what was kept from the file.
pub(super) fn write(
    element: &mut Element,
    mut flame: Flame,
    palette: &Palette,
    notes: &mut Vec<String>,
) -> Result<()> {
    let dialect = Dialect::of(element);
    if flame.final_generator.is_none() {
        flame.further_finals.clear();
    }
    depth::write(element, &mut flame, dialect);
    let plots = post_symmetry::write(element, &mut flame, notes);
    let mut solo = element.integer("soloxform")?;
    let mut generators = flame.generators.iter().enumerate();
    if generators.any(|(index, generator)| generator.opacity != 0.0 && Role::of(index, solo) == Role::Hidden)
    {
        element.remove(&["soloxform"]);
        solo = None;
    }
    let context = Context { dialect, generators: flame.generators.len(), plots, palette };
    let roles =
        (0..flame.generators.len()).map(|index| Role::of(index, solo)).chain(std::iter::repeat(Role::Final));
    let xforms = flame.all_generators().zip(roles).map(|(it, role)| xform::write(it, role, &context, notes));
    let mut xforms = xforms.collect::<Result<Vec<_>>>()?;
    let children = xforms.split_off(xforms.len() - flame.further_finals.len());
    if !children.is_empty() {
        notes.push("flam3 applies only the first final generator; JWildfire applies them all".into());
        xforms.push(Element { children, ..Element::new(FURTHER_FINALS) });
    }
    element.children.splice(..0, xforms);
    motion_curves::undo_turns(element)
}
