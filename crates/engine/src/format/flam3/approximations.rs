//! The variations that we draw, but in some uses not as the file's program does.

use super::dialect::Dialect;
use super::names;
use crate::model::Variation;

/// The `mode` in which JWildfire's `synth` replaces the earlier terms.
const SYNTH_DISC: f32 = 1005.0;

/// Names what is missing from a generator's variations, where that changes the picture.
pub(super) fn of(variations: &[Variation], dialect: Dialect) -> Vec<String> {
    // flam3 has none of these variations, so such a file may well be ours.
    if dialect == Dialect::Flam3 {
        return Vec::new();
    }
    let is_term = |used: &Variation| names::split_form(&used.name).0.is_empty();
    let (first, last) = (variations.iter().position(is_term), variations.iter().rposition(is_term));
    let (is_jwildfire, is_fractorium) = (dialect == Dialect::JWildfire, dialect == Dialect::Fractorium);
    let missing = variations.iter().enumerate().filter_map(|(index, used)| {
        let (form, stem) = names::split_form(&used.name);
        let value = |parameter: &str| value(used, parameter);
        let part = match stem {
            "circleRand" | "dc_perlin" => "noise pattern",
            "crackle" if value("distort") != 0.0 => "noise pattern",
            "voron" if value("k") != 1.0 => "noise pattern",
            "cpow3" if is_fractorium && value("divisor").fract() != 0.0 => "fractional divisor",
            // These remember earlier samples, which a variation of ours cannot.
            "smartcrop" if value("cropmode") > 1.5 => "repeated points",
            "hexnix3D" => "runs of one shape",
            "circlecrop"
                if is_jwildfire
                    && is_term(used)
                    && Some(index) != last
                    && (value("x"), value("y")) != (0.0, 0.0) =>
            {
                "shift of later variations"
            }
            "synth" if is_jwildfire && value("mode") == SYNTH_DISC && Some(index) != first => {
                "effect on the sum"
            }
            "cubic3D" | "dc_linear" | "popcorn2_3D" if is_fractorium && !form.is_empty() => {
                "pre or post form"
            }
            _ => return None,
        };
        Some(format!("the {part} of {stem}"))
    });
    missing.collect()
}

/// A parameter, or else its default.
fn value(used: &Variation, parameter: &str) -> f32 {
    let default = || {
        let definition = names::built_in().get(&used.name).ok()?;
        definition.parameters().find(|(name, _)| *name == parameter).map(|(_, default)| default)
    };
    used.parameters.get(parameter).copied().or_else(default).unwrap_or(0.0)
}
