//! Plays JWildfire's motion curves: gives an imported flame its values at another frame.
//!
//! The flame is spelled as XML again and read at that frame. What no curve changes stays as it is in the model, so
//! that a new size, palette or tone holds.

use super::element::Element;
use super::{camera, camera_3d, generators, jwildfire, motion_curves, scan, tone};
use crate::error::Result;
use crate::model::{Artwork, Composition, Flame, Tone};
use crate::variation::Variations;

/// The motion curves of one flame.
#[derive(Clone, Debug)]
pub(crate) struct Playback {
    /// The flame at rest, with its xforms.
    element: Element,
    /// JWildfire's frames count from 1 to this.
    frames: f64,
}

impl Playback {
    /// Nothing, if no curve of the flame changes.
    pub fn of(flame: &Flame) -> Option<Self> {
        let mut foreign = flame.all_generators().map(|generator| &generator.foreign).chain([&flame.foreign]);
        foreign.find(|foreign| motion_curves::enabled(&foreign.attributes).next().is_some())?;
        let mut element = scan::kept("flame", &flame.foreign).ok()?;
        generators::write(&mut element, flame.clone(), flame.palette.as_ref()?, &mut Vec::new()).ok()?;
        let last_key = motion_curves::last_moving_frame(&element)?;
        let frames = element.number("frame_count").ok().flatten().unwrap_or(last_key);
        Some(Self { element, frames: frames.max(1.0) })
    }

    /// The frame at a `share` of the whole. A loop gives its last frame as much time as any other.
    pub fn frame_at(&self, share: f32, is_loop: bool) -> f64 {
        1.0 + f64::from(share) * (self.frames - f64::from(!is_loop))
    }

    /// Moves the flame from which this was read to a frame.
    pub fn apply(
        &self,
        flame: &mut Flame,
        composition: &Composition,
        frame: f64,
        registry: &Variations,
    ) -> Result<()> {
        let mut moved = self.element.clone().with("frame", frame);
        motion_curves::apply(&mut moved)?;
        generators::read_again(&mut moved, flame, registry)?;
        follow(flame, composition, [&self.element, &moved])
    }
}

/// The frames of an artwork's motion curves, if it has any that move.
pub fn curve_frames(artwork: &Artwork) -> Option<usize> {
    artwork.flames.iter().filter_map(Playback::of).map(|playback| playback.frames as usize).max()
}

/// Gives a flame the changes between the attributes of two `<flame>`s, apart from their xforms.
pub(super) fn follow(flame: &mut Flame, composition: &Composition, elements: [&Element; 2]) -> Result<()> {
    let read = |element: &Element| -> Result<Flame> {
        let mut element = Element { attributes: element.attributes.clone(), ..Element::new("flame") };
        Ok(Flame {
            final_affine: camera::read(&element, composition.size)?,
            camera: camera_3d::read(&element)?,
            contribution: jwildfire::read_contribution(&element)?,
            tone: Tone::Flam3(tone::read(&mut element, composition, &mut Vec::new())?),
            ..Flame::default()
        })
    };
    let (before, after) = (read(elements[0])?, read(elements[1])?);
    if after.final_affine != before.final_affine {
        // What was done to the view since it was read, such as a change of size, is done again.
        let edited = flame.final_affine * before.final_affine.inverse() * after.final_affine;
        flame.final_affine = if edited.is_finite() { edited } else { after.final_affine };
    }
    if after.camera != before.camera {
        flame.camera = after.camera;
    }
    if after.contribution != before.contribution {
        flame.contribution = after.contribution;
    }
    if after.tone != before.tone {
        flame.tone = after.tone;
    }
    Ok(())
}
