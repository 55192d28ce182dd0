//! How an xform colours a sample: `color`, its speed, and JWildfire's `color_type`.
//!
//! The speed has two spellings: `color_speed`, and the older `symmetry = 1 − 2·color_speed`. A `symmetry`
//! above 0 also keeps an xform still in a rotation loop, unless `animate` says otherwise.

use super::dialect::Dialect;
use super::element::{Element, shortest, spaced};
use super::role::{Context, Role};
use crate::error::Result;
use crate::gradients::ENTRIES;
use crate::model::{Flame, Generator, Palette, Tint};

/// The colour speed, from the attribute that the program reads.
pub(super) fn speed(xform: &Element, dialect: Dialect) -> Result<f32> {
    let by_symmetry = match dialect {
        Dialect::JWildfire | Dialect::Apophysis7X => true,
        Dialect::Fractorium => xform.get("color_speed").is_none(),
        Dialect::Flam3 | Dialect::Apophysis => xform.last_of(["color_speed", "symmetry"]) == Some("symmetry"),
    };
    let speed = if by_symmetry {
        xform.number("symmetry")?.map(speed_of_symmetry)
    } else {
        xform.number("color_speed")?
    };
    Ok(speed.unwrap_or(0.5))
}

fn speed_of_symmetry(symmetry: f64) -> f32 {
    ((1.0 - symmetry) / 2.0) as f32
}

/// Our palette position for a file's `color` is `color · scale + shift`.
struct Positions {
    scale: f64,
    shift: f64,
}

impl Positions {
    /// JWildfire takes the entry nearest to `254 · color`, where we take that below `256 · position`. One entry
    /// is another colour in a striped palette.
    fn of(context: &Context) -> Self {
        const JWILDFIRES_LAST: f64 = 254.0;
        if context.dialect != Dialect::JWildfire || context.palette.colors.len() != ENTRIES {
            return Self { scale: 1.0, shift: 0.0 };
        }
        let rounding = if context.palette.smooth { 0.0 } else { 0.5 };
        Self { scale: JWILDFIRES_LAST / ENTRIES as f64, shift: rounding / ENTRIES as f64 }
    }

    fn ours(&self, color: f64) -> f32 {
        (color * self.scale + self.shift) as f32
    }

    /// The palette positions for each unit of distance, in `DISTANCE` colouring.
    fn rate(&self, symmetry: f64) -> f32 {
        ((1.0 + symmetry) * self.scale) as f32
    }

    fn symmetry(&self, rate: f32) -> f64 {
        shortest(f64::from(rate) / self.scale - 1.0, |symmetry| self.rate(symmetry) == rate)
    }

    fn theirs(&self, position: f32) -> f64 {
        shortest((f64::from(position) - self.shift) / self.scale, |color| self.ours(color) == position)
    }
}

/// The palette's colour that `TARGETG` aims at.
fn color_at(palette: &Palette, position: f32) -> [f32; 3] {
    let index = (position * palette.colors.len() as f32) as usize;
    palette.colors.get(index).or(palette.colors.last()).copied().unwrap_or_default()
}

/// Takes the colour from `xform`. Returns the `animate` that must be kept, if a loop does not simply turn it.
pub(super) fn read(
    xform: &mut Element,
    generator: &mut Generator,
    role: Role,
    context: &Context,
) -> Result<Option<f32>> {
    // Old files have a second coordinate, which flam3 ignores.
    let color = xform.list("color")?.and_then(|list| list.first().copied()).unwrap_or(0.0);
    generator.palette_position = Positions::of(context).ours(color);
    generator.palette_speed = speed(xform, context.dialect)?;
    generator.direct_color = xform.number("var_color")?.unwrap_or(1.0);
    let unset =
        if role == Role::Final && context.dialect == Dialect::JWildfire { "NONE" } else { "DIFFUSION" };
    let kind = xform.get("color_type").filter(|kind| *kind != "UNSET").unwrap_or(unset).to_owned();
    let tint_speed = speed(xform, Dialect::JWildfire)?;
    generator.tint = match kind.as_str() {
        "TARGET" if tint_speed != 0.0 => {
            Some(Tint::new(xform.numbers("targetcolor")?.unwrap_or_default(), tint_speed))
        }
        "TARGETG" if tint_speed != 0.0 => {
            Some(Tint::new(color_at(context.palette, generator.palette_position), tint_speed))
        }
        "NONE" | "TARGET" | "TARGETG" => Some(Tint::default()),
        _ => None,
    };
    if kind == "DISTANCE" {
        generator.distance_color =
            Some(Positions::of(context).rate(xform.number("symmetry")?.unwrap_or(0.0)));
        generator.palette_speed = 0.0;
    }
    if generator.tint.is_some() {
        generator.palette_speed = if kind == "TARGETG" { tint_speed } else { 0.0 };
        // Nothing after a final xform looks up the position that a variation sets.
        if role == Role::Final {
            generator.direct_color = 0.0;
        }
    }
    if generator.tint.is_some() || kind == "DIFFUSION" || kind == "DISTANCE" {
        xform.remove(&["color_type", "targetcolor"]);
    }
    let is_still = xform.number::<f64>("symmetry")?.is_some_and(|symmetry| symmetry > 0.0);
    let animate = xform.number::<f32>("animate")?.unwrap_or(f32::from(!is_still));
    xform.remove(&["color", "color_speed", "symmetry", "var_color", "animate"]);
    Ok((animate != 1.0).then_some(animate))
}

/// Drops the tints of a flame in which they have no colour to keep. Names what its tints do not draw exactly.
pub(super) fn settle_tints(flame: &mut Flame) -> Option<String> {
    let has_own_color =
        |it: &Generator| it.distance_color.is_some() || it.tint.is_some_and(|tint| tint.speed != 0.0);
    if !flame.all_generators().any(has_own_color) {
        flame.all_generators_mut().for_each(|generator| generator.tint = None);
    }
    if flame
        .all_generators()
        .skip(flame.generators.len())
        .filter_map(|it| it.tint)
        .any(|tint| tint.speed != 0.0)
    {
        return Some("final target colour".into());
    }
    // JWildfire blends from the colour at the old position, and a tint from that at the new one.
    let moves_under_tint =
        |it: &Generator| it.palette_speed != 0.0 && it.tint.is_some_and(|tint| tint.speed != 1.0);
    let is_mixed =
        flame.all_generators().any(moves_under_tint) && flame.generators.iter().any(|it| it.tint.is_none());
    is_mixed.then(|| "TARGETG colouring beside DIFFUSION".into())
}

pub(super) fn write(
    xform: &mut Element,
    generator: &Generator,
    role: Role,
    context: &Context,
    notes: &mut Vec<String>,
) {
    let (speed, is_final) = (generator.palette_speed, role == Role::Final);
    let is_jwildfire = context.dialect == Dialect::JWildfire;
    let kind = match generator.tint {
        _ if generator.distance_color.is_some() => Some("DISTANCE"),
        Some(tint) if tint.speed == 0.0 => Some("NONE"),
        Some(tint) if tint == Tint::new(color_at(context.palette, generator.palette_position), speed) => {
            Some("TARGETG")
        }
        Some(_) => Some("TARGET"),
        None if !is_final || xform.get("color_type").is_some() => None,
        // JWildfire's final xforms leave the colour alone unless they say otherwise.
        None if speed != 0.0 || (is_jwildfire && generator.direct_color != 0.0) => Some("DIFFUSION"),
        None => None,
    };
    kind.into_iter().for_each(|kind| xform.set("color_type", kind));
    if let Some(tint) = generator.tint.filter(|tint| tint.speed != 0.0) {
        notes.push("flam3 has no tints; they are written as JWildfire's target colours".into());
        if kind == Some("TARGET") {
            xform.set("targetcolor", spaced(tint.color));
        }
    }
    if kind == Some("DISTANCE") {
        notes.push("flam3 has no colour by distance; it is written as JWildfire's".into());
        if speed != 0.0 || generator.tint.is_some() {
            notes.push("a generator that colours by distance loses its tint and its palette speed".into());
        }
    }
    if matches!(kind, Some("NONE" | "TARGET")) && speed != 0.0 {
        notes.push("a generator with a tint no longer moves along the palette".into());
    }
    let older = generator.tint.map_or(speed, |tint| tint.speed);
    let symmetry = match generator.distance_color {
        Some(rate) => Positions::of(context).symmetry(rate),
        None => shortest(1.0 - 2.0 * f64::from(older), |symmetry| speed_of_symmetry(symmetry) == older),
    };
    let kept = xform.number::<f32>("animate").ok().flatten();
    let animate = kept.unwrap_or(f32::from(generator.is_turned_by_loops()));
    xform.remove(&["symmetry", "animate"]);
    xform.set("color", Positions::of(context).theirs(generator.palette_position));
    // Of these, flam3 goes by the last.
    xform.set("symmetry", symmetry);
    xform.set("color_speed", speed);
    // Fractorium does not read `symmetry` in its own files.
    if animate != f32::from(symmetry <= 0.0) || context.dialect == Dialect::Fractorium {
        xform.set("animate", animate);
    }
    let is_implied = is_final && (generator.tint.is_some() || (is_jwildfire && kind.is_none()));
    if generator.direct_color != f32::from(!is_implied) {
        xform.set("var_color", generator.direct_color);
    }
}
