//! An `<xform>` or `<finalxform>`, as a generator.

use std::f64::consts::{LOG2_10, LOG10_2};

use bevy_math::Affine2;

use super::element::{Element, shortest, spaced};
use super::settings::Dialect;
use super::{export, features, import, variations};
use crate::error::Result;
use crate::model::Generator;
use crate::variation::Variations;

const OPACITY: [&str; 2] = ["opacity", "plotmode"];

/// What an xform's attributes mean depends on its part in the flame.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Drawn(Dialect),
    /// `soloxform` names another.
    Hidden,
    Final,
}

impl Role {
    /// The role of generator `index`, given the flame's `soloxform`.
    pub fn of(index: usize, solo: Option<i64>, dialect: Dialect) -> Self {
        if solo.is_some_and(|solo| solo >= 0 && solo != index as i64) {
            Self::Hidden
        } else {
            Self::Drawn(dialect)
        }
    }

    /// Whether the file's opacity follows flam3's curve, on which each halving is a factor of 10.
    fn is_curved(self) -> bool {
        matches!(self, Self::Drawn(dialect) if !dialect.has_linear_opacity())
    }

    fn opacity(self, written: f64) -> f32 {
        (if self.is_curved() { written.max(0.0).powf(LOG2_10) } else { written.max(0.0) }) as f32
    }
}

/// `generators` is how many the flame has, beyond which `chaos` means nothing.
pub(super) fn read(
    mut xform: Element,
    role: Role,
    generators: usize,
    registry: &Variations,
) -> Result<Generator> {
    let affine = |name| -> Result<_> {
        Ok(xform.numbers(name)?.map_or(Affine2::IDENTITY, |numbers| Affine2::from_cols_array(&numbers)))
    };
    let mut generator = Generator {
        affine: affine("coefs")?,
        post: affine("post")?,
        // Old files have a second coordinate, which flam3 ignores.
        palette_position: xform.list("color")?.and_then(|list| list.first().copied()).unwrap_or(0.0),
        palette_speed: speed(&xform)?,
        opacity: opacity(&xform, role)?,
        ..Generator::default()
    };
    if role != Role::Final {
        generator.weight = xform.number("weight")?.unwrap_or(0.0);
        generator.transitions = transitions(&xform.list("chaos")?.unwrap_or_default(), generators).to_vec();
    }
    xform.remove(&["coefs", "post", "color", "color_speed", "weight", "chaos"]);
    if xform.get("plotmode").is_none() && xform.number("opacity")? == Some(1.0) {
        xform.remove(&OPACITY);
    }
    update_symmetry(&mut xform, generator.palette_speed);
    generator.variations = variations::read(&mut xform, registry)?;
    let mut unsupported = variations::unsupported(&xform, &generator.variations, registry);
    unsupported.extend(features::of_generator(&xform));
    generator.foreign = import::foreign(xform, unsupported);
    Ok(generator)
}

pub(super) fn speed(xform: &Element) -> Result<f32> {
    Ok(match xform.last_of(["color_speed", "symmetry"]) {
        Some("symmetry") => xform.number("symmetry")?.map(speed_of_symmetry),
        _ => xform.number("color_speed")?,
    }
    .unwrap_or(0.5))
}

fn speed_of_symmetry(symmetry: f64) -> f32 {
    ((1.0 - symmetry) / 2.0) as f32
}

/// `symmetry` is kept for the programs that know no `color_speed`, so the two must agree.
fn update_symmetry(xform: &mut Element, speed: f32) {
    let agrees = |symmetry| speed_of_symmetry(symmetry) == speed;
    if xform.number("symmetry").is_ok_and(|kept| kept.is_none_or(agrees)) {
        return;
    }
    xform.replace("symmetry", shortest(1.0 - 2.0 * f64::from(speed), agrees));
}

fn opacity(xform: &Element, role: Role) -> Result<f32> {
    let is_off = xform.last_of(OPACITY) == Some("plotmode") && xform.get("plotmode") == Some("off");
    let written = xform.number("opacity")?.unwrap_or(1.0);
    Ok(if is_off || role == Role::Hidden { 0.0 } else { role.opacity(written) })
}

/// `factors` without those that say nothing.
fn transitions(factors: &[f32], generators: usize) -> &[f32] {
    let last = factors.iter().take(generators).rposition(|&factor| factor != 1.0);
    &factors[..last.map_or(0, |last| last + 1)]
}

pub(super) fn write(
    generator: &Generator,
    role: Role,
    generators: usize,
    notes: &mut Vec<String>,
) -> Result<Element> {
    let mut xform =
        export::kept(if role == Role::Final { "finalxform" } else { "xform" }, &generator.foreign)?;
    update_symmetry(&mut xform, generator.palette_speed);
    if role != Role::Final {
        xform.set("weight", generator.weight);
    }
    xform.set("color", generator.palette_position);
    xform.set("color_speed", generator.palette_speed);
    variations::write(&mut xform, &generator.variations, notes)?;
    xform.set("coefs", spaced(generator.affine.to_cols_array()));
    if generator.post != Affine2::IDENTITY {
        xform.set("post", spaced(generator.post.to_cols_array()));
    }
    let factors = transitions(&generator.transitions, generators);
    if role != Role::Final && !factors.is_empty() {
        xform.set("chaos", spaced(factors));
    }
    if opacity(&xform, role) != Ok(generator.opacity) {
        let exact = f64::from(generator.opacity).powf(if role.is_curved() { LOG10_2 } else { 1.0 });
        xform.remove(&OPACITY);
        xform.set("opacity", shortest(exact, |written| role.opacity(written) == generator.opacity));
    }
    if matches!(role, Role::Drawn(dialect) if dialect.has_linear_opacity())
        && generator.opacity != 0.0
        && generator.opacity != 1.0
    {
        notes.push("opacity is linear, as in the program that its `version` names; flam3 curves it".into());
    }
    Ok(xform)
}
