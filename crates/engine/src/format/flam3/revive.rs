//! Draws what an earlier version could only keep, in a saved flame that came from XML.
//!
//! The flame is spelled as XML again, with all of its [`Foreign`](crate::Foreign), and read anew. It changes
//! only if less is then missing.

use bevy_math::Affine2;

use super::dialect::Dialect;
use super::element::Element;
use super::{
    camera_3d, depth, features, generators, jwildfire, motion_curves, palette, playback, scan, tone,
};
use crate::error::Result;
use crate::model::{Artwork, Composition, Flame, Tone};
use crate::variation::Variations;

/// What the first release named as missing in a flame's tone.
const OF_TONE: [&str; 11] = [
    "background gradient",
    "colour balance",
    "contrast",
    "curves",
    "fg_opacity",
    "layer_density",
    "layer_visible",
    "layer_weight",
    "logscale_k2",
    "saturation",
    "white_level",
];
const OF_PALETTE: &str = "palette alpha";
const OF_XFORMS: [&str; 2] = ["post_symmetry_type", "several final transforms"];

pub(in crate::format) fn revive(artwork: &mut Artwork, registry: &Variations) {
    for flame in &mut artwork.flames {
        let missing = flame.unsupported().len();
        if missing > 0
            && !has_lost_color_types(flame)
            && let Ok(revived) = read_again(flame, &artwork.composition, registry)
            && revived.unsupported().len() < missing
            && revived.validate().is_ok()
        {
            *flame = revived;
        }
    }
}

/// The versions that only kept `DISTANCE` colouring saved an xform of the type `NONE` as one of speed 0. Beside
/// `DISTANCE` the two give different colours, so only the XML can say which it was.
fn has_lost_color_types(flame: &Flame) -> bool {
    flame.unsupported().contains(&"DISTANCE colouring")
        && flame.generators.iter().any(|generator| generator.tint.is_none() && generator.palette_speed == 0.0)
}

fn read_again(old: &Flame, composition: &Composition, registry: &Variations) -> Result<Flame> {
    let (mut element, mut flame) = (scan::kept("flame", &old.foreign)?, old.clone());
    let Some(palette) = &old.palette else { return Ok(flame) };
    let mut missing = old.foreign.unsupported.clone();
    missing.retain(|name| !OF_XFORMS.contains(&name.as_str()));
    let missed_curves = missing.extract_if(.., |name| name == motion_curves::NOT_DRAWN).count() > 0;
    let before_curves = element.clone();

    flame.keeps_depth |= depth::is_kept_by_default(&element, Dialect::of(&element));
    generators::write(&mut element, flame.clone(), palette, &mut Vec::new())?;
    missing.extend(motion_curves::apply(&mut element)?);
    missing.extend(generators::read_again(&mut element, &mut flame, registry)?);

    if missing.iter().any(|name| name == OF_PALETTE)
        && let Some(whole) = palette::read_alphas_again(&mut element, palette)?
    {
        missing.retain(|name| name != OF_PALETTE);
        flame.palette = Some(whole);
    }
    if flame.camera.is_none() && missing.iter().any(|name| name == camera_3d::NOT_DRAWN) {
        missing.retain(|name| name != camera_3d::NOT_DRAWN);
        missing.extend(camera_3d::unsupported(&element));
        flame.camera = camera_3d::read(&element)?;
        if camera_3d::takes_rotation(&element) {
            let roll = element.number::<f32>("rotate")?.unwrap_or(0.0);
            flame.final_affine = Affine2::from_angle(-roll.to_radians()) * flame.final_affine;
        }
    }
    if read_tone_again(&mut element, &mut flame, composition)? {
        missing.retain(|name| !OF_TONE.contains(&name.as_str()));
        missing.extend(tone::not_drawn(&element).map(String::from));
    }
    if missed_curves {
        playback::follow(&mut flame, composition, [&before_curves, &element])?;
    }
    missing.extend(features::of_flame(&element));
    flame.foreign = element.into_foreign(missing);
    Ok(flame)
}

/// The first release read every program's tone as flam3's, and kept none of flam3's attributes. Returns whether
/// this was such a flame.
fn read_tone_again(element: &mut Element, flame: &mut Flame, composition: &Composition) -> Result<bool> {
    let Tone::Flam3(old) = &flame.tone else { return Ok(false) };
    if element.get("brightness").is_some() || old.contrast != 1.0 {
        return Ok(false);
    }
    if Dialect::of(element) != Dialect::Flam3 {
        tone::write_flam3s(element, old.clone());
        flame.tone = Tone::Flam3(tone::read(element, composition, &mut Vec::new())?);
        flame.contribution = jwildfire::read_contribution(element)?;
    }
    Ok(true)
}
