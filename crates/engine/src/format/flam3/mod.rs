//! flam3's XML, as Apophysis, Fractorium, JWildfire and Electric Sheep write it. See `docs/reference/flam3.md`.
//!
//! Reading takes from an element the attributes that the model holds exactly, and leaves the rest
//! in [`Foreign`](crate::Foreign). Attributes that the model holds only in a rounded form, such as
//! the camera's, stay there too: writing uses them again while they still give the model's value.

mod approximations;
mod camera;
mod camera_3d;
pub(super) mod chaotica;
mod coloring;
mod commas;
mod curves;
mod damage;
mod depth;
mod depth_terms;
mod dialect;
mod element;
mod escape;
mod export;
mod features;
mod generators;
mod import;
pub(super) mod interpolation;
mod jwildfire;
mod library;
mod message;
pub(super) mod motif;
pub(super) mod motion;
mod motion_curve;
mod motion_curves;
mod names;
mod nearest;
mod order;
mod overflow;
mod palette;
pub(super) mod playback;
mod post_symmetry;
mod revive;
mod role;
mod scan;
mod settings;
mod symmetry;
mod tone;
mod variations;
mod xform;

pub(super) use export::write;
pub(super) use import::{read, unsupported_warnings};
pub(super) use palette::fill_gaps;
pub(super) use revive::revive;

/// Flames are often pasted from a message, with some words before them.
pub(super) fn is_xml(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('<') || (!text.starts_with(['(', '/', '#']) && text.contains("<flame "))
}
