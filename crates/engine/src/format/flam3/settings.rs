//! The attributes of a `<flame>` that give its composition.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::dialect::Dialect;
use super::element::{Element, shortest, spaced};
use super::{camera, jwildfire};
use crate::error::Result;
use crate::model::Composition;

pub(super) fn read_composition(flame: &mut Element) -> Result<Composition> {
    // An export is a plain `<flame>`, which must still say whose rules it follows.
    if flame.name == "jwf-flame" && flame.get("version").is_none() {
        flame.set("version", "JWildfire");
    }
    let dialect = Dialect::of(flame);
    let (size, quality) = match dialect {
        Dialect::Flam3 => ([100.0; 2], 1.0),
        Dialect::Apophysis | Dialect::Apophysis7X => ([100.0; 2], 50.0),
        Dialect::Fractorium => ([1920.0, 1080.0], 100.0),
        Dialect::JWildfire => ([800.0, 600.0], 100.0),
    };
    let size = flame.numbers::<f64, 2>("size")?.unwrap_or(size);
    let mut background = flame.numbers("background")?.unwrap_or_default();
    if dialect == Dialect::JWildfire {
        let gradient = jwildfire::gradient(flame)?;
        if flame.get("background_type").is_none() {
            // Without a type, JWildfire goes by whether there is a `background`, which every export has.
            flame.set("background_type", if gradient.is_some() { "GRADIENT_2X2_C" } else { "SINGLE_COLOR" });
        }
        background = gradient.map_or(background, |gradient| gradient.mean.to_array());
    }
    let quality = samples_a_pixel(flame.number("quality")?.unwrap_or(quality), camera::zoom(flame)?);
    flame.remove(&["size", "background", "quality"]);
    Ok(Composition {
        size: UVec2::from(size.map(|side| side as u32)),
        background: Srgba::from_f32_array_no_alpha(background),
        quality,
        ..Composition::default()
    })
}

/// Must follow the camera, whose zoom counts in the quality.
pub(super) fn write_composition(flame: &mut Element, composition: &Composition) -> Result<()> {
    let zoom = camera::zoom(flame)?;
    let quality = f64::from(composition.quality) / (zoom * zoom);
    flame.set("size", spaced(composition.size.to_array()));
    flame.set("quality", shortest(quality, |quality| samples_a_pixel(quality, zoom) == composition.quality));
    let background = composition.background.to_f32_array_no_alpha();
    flame.set("background", spaced(background));
    if Dialect::of(flame) == Dialect::JWildfire
        && jwildfire::gradient(flame)?.is_some_and(|gradient| gradient.mean.to_array() != background)
    {
        flame.set("background_type", "SINGLE_COLOR");
    }
    Ok(())
}

fn samples_a_pixel(quality: f64, zoom: f64) -> f32 {
    (quality * zoom * zoom) as f32
}
