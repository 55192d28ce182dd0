//! An `<xform>` or `<finalxform>`, as a generator.

use std::f64::consts::{LOG2_10, LOG10_2};

use bevy_math::Affine2;

use super::dialect::Dialect;
use super::element::{Element, shortest, spaced};
use super::role::{Context, Role};
use super::{approximations, coloring, depth, features, order, scan, variations};
use crate::error::Result;
use crate::model::{Generator, Variation};
use crate::variation::{Stage, Variations};

const OPACITY: [&str; 2] = ["opacity", "plotmode"];

impl Context<'_> {
    /// Whether opacity is the chance that a sample is plotted. Such programs always apply a final xform.
    fn plots_by_chance(&self) -> bool {
        matches!(self.dialect, Dialect::JWildfire | Dialect::Apophysis7X)
    }

    fn opacity(&self, role: Role, written: f64) -> f32 {
        let written = written.max(0.0);
        (match role {
            Role::Hidden => 0.0,
            Role::Final if self.plots_by_chance() => 1.0,
            Role::Final => written,
            Role::Drawn if self.plots_by_chance() => written.min(1.0) * self.plots,
            Role::Drawn if self.dialect.has_curved_opacity() => written.powf(LOG2_10) * self.plots,
            Role::Drawn => written * self.plots,
        }) as f32
    }
}

pub(super) fn read(
    mut xform: Element,
    role: Role,
    context: &Context,
    registry: &Variations,
) -> Result<Generator> {
    let mut generator = Generator {
        affine: xform.affine("coefs")?,
        post: xform.affine("post")?,
        opacity: opacity(&xform, role, context)?,
        ..Generator::default()
    };
    generator.depth_affines = depth::read_affines(&mut xform, generator.affine, generator.post)?;
    if role != Role::Final {
        generator.weight = xform.number("weight")?.unwrap_or(0.0);
        generator.transitions = transitions(&xform.list("chaos")?.unwrap_or_default(), context).to_vec();
        if context.dialect == Dialect::Apophysis7X {
            generator.transitions.iter_mut().for_each(|factor| *factor = factor.abs());
            generator.transitions = transitions(&generator.transitions, context).to_vec();
        }
    }
    let parameters = order::bare_parameters(&xform, context.dialect);
    xform.remove(&["coefs", "post", "weight", "chaos"]);
    if xform.get("plotmode").is_none() && xform.number("opacity")? == Some(1.0) {
        xform.remove(&OPACITY);
    }
    let animate = coloring::read(&mut xform, &mut generator, role, context)?;
    let mut unsupported;
    (generator.variations, unsupported) = variations::read(&mut xform, context.dialect, registry)?;
    if context.dialect == Dialect::Fractorium && unsupported.is_empty() {
        add_implied_linear(&mut generator.variations, registry);
    }
    // With no missing variation to own them, they may be variations after all.
    if unsupported.iter().any(|name| !parameters.contains(name)) {
        unsupported.retain(|name| !parameters.contains(name));
    }
    unsupported.extend(approximations::of(&generator.variations, context.dialect));
    unsupported.extend(features::of_generator(&xform));
    let is_never_applied =
        if role == Role::Final { generator.opacity == 0.0 } else { generator.weight == 0.0 };
    if is_never_applied {
        unsupported.clear();
    }
    animate.into_iter().for_each(|animate| xform.set("animate", animate));
    generator.foreign = xform.into_foreign(unsupported);
    Ok(generator)
}

/// In Fractorium, pre variations with no sum after them hand on their point.
fn add_implied_linear(variations: &mut Vec<Variation>, registry: &Variations) {
    let has =
        |stage| variations.iter().any(|used| registry.get(&used.name).is_ok_and(|it| it.stage() == stage));
    if has(Stage::Pre) && !has(Stage::Normal) {
        variations.push(Variation::new("linear", 1.0));
    }
}

fn opacity(xform: &Element, role: Role, context: &Context) -> Result<f32> {
    let is_off = xform.last_of(OPACITY) == Some("plotmode") && xform.get("plotmode") == Some("off");
    let written = if is_off { 0.0 } else { xform.number("opacity")?.unwrap_or(1.0) };
    let is_disabled = role == Role::Final && xform.number("enabled")? == Some(0.0);
    Ok(if is_disabled { 0.0 } else { context.opacity(role, written) })
}

/// `factors` without those that say nothing.
fn transitions<'a>(factors: &'a [f32], context: &Context) -> &'a [f32] {
    let last = factors.iter().take(context.generators).rposition(|&factor| factor != 1.0);
    &factors[..last.map_or(0, |last| last + 1)]
}

pub(super) fn write(
    generator: &Generator,
    role: Role,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Element> {
    let mut xform = scan::kept(if role == Role::Final { "finalxform" } else { "xform" }, &generator.foreign)?;
    if role != Role::Final {
        xform.set("weight", generator.weight);
    }
    coloring::write(&mut xform, generator, role, context, notes);
    variations::write(&mut xform, &generator.variations, context.dialect, notes)?;
    let coefs = spaced(generator.affine.to_cols_array());
    order::insert_coefs(&mut xform, coefs, &generator.foreign.unsupported, context.dialect);
    if generator.post != Affine2::IDENTITY {
        xform.set("post", spaced(generator.post.to_cols_array()));
    }
    depth::write_affines(&mut xform, generator, notes);
    let factors = transitions(&generator.transitions, context);
    if role != Role::Final && !factors.is_empty() {
        xform.set("chaos", spaced(factors));
    }
    write_opacity(&mut xform, generator.opacity, role, context, notes);
    Ok(xform)
}

fn write_opacity(xform: &mut Element, wanted: f32, role: Role, context: &Context, notes: &mut Vec<String>) {
    let share = f64::from(wanted) / if role == Role::Final { 1.0 } else { context.plots };
    if opacity(xform, role, context) != Ok(wanted) {
        let exact = share.powf(if role == Role::Drawn && context.dialect.has_curved_opacity() {
            LOG10_2
        } else {
            1.0
        });
        xform.remove(&["opacity", "plotmode", "enabled"]);
        xform.set("opacity", shortest(exact, |written| context.opacity(role, written) == wanted));
        if role == Role::Final && wanted == 0.0 && context.plots_by_chance() {
            xform.set("enabled", 0);
        }
    }
    if opacity(xform, role, context) != Ok(wanted) && context.plots_by_chance() {
        notes.push(format!("the program that its `version` names reads the opacity {share} as 1"));
    } else if role == Role::Drawn && !context.dialect.has_curved_opacity() && share != 0.0 && share != 1.0 {
        notes.push("opacity is linear, as in the program that its `version` names; flam3 curves it".into());
    } else if role == Role::Final && wanted == 0.0 && xform.get("opacity") != Some("0") {
        notes.push("flam3 applies a final xform that is not `enabled`".into());
    }
}
