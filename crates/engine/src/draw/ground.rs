//! The ground for transparent flames where nothing can be transparent, as in an MP4. Over black, a black logo
//! would not be seen.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::{Vec3, Vec4};

use super::{Delivery, Drawing, Subject};
use crate::error::Result;
use crate::jobs::{CpuExecutor, Executor};
use crate::math::from_bytes;
use crate::model::Artwork;
use crate::variation::Variations;

/// The long side and the samples a pixel of the previews that it is judged by, and the most of those.
const PREVIEW_SIDE: u32 = 64;
const PREVIEW_QUALITY: f32 = 20.0;
const MOST_PREVIEWS: usize = 8;
/// A colour shows on a ground if one of its channels differs from it by this much.
const LEAST_CONTRAST: f32 = 0.2;
/// A ground will do if this share of each preview shows on it. Flames have dark parts, and still look best on black.
const ENOUGH_SHOWN: f32 = 0.6;

/// In the order of preference.
const GROUNDS: [Ground; 3] = [
    Ground { name: "black", level: 0.0 },
    Ground { name: "white", level: 1.0 },
    Ground { name: "grey", level: 0.5 },
];

/// An opaque colour to lay artworks over.
#[derive(Clone, Copy)]
pub struct Ground {
    /// For a message.
    pub name: &'static str,
    level: f32,
}

impl Ground {
    /// Lays an artwork over this.
    pub fn put_under(self, artwork: &mut Artwork) {
        let background = &mut artwork.composition.background;
        *background = Srgba::from_vec3(Vec3::splat(self.level).lerp(background.to_vec3(), background.alpha));
    }

    /// The share of a picture's ink that can be told from it.
    fn shown_share(self, pixels: &[Vec4]) -> f32 {
        let ink = |pixel: &Vec4| pixel.w;
        let shows = |pixel: &&Vec4| (pixel.truncate() - self.level).abs().max_element() > LEAST_CONTRAST;
        let total: f32 = pixels.iter().map(ink).sum();
        if total > 0.0 { pixels.iter().filter(shows).map(ink).sum::<f32>() / total } else { 1.0 }
    }
}

/// Its pixels, in no order, with straight alpha.
fn preview(artwork: &Artwork, variations: &Variations) -> Result<Vec<Vec4>> {
    let mut small = artwork.clone().resized(artwork.composition.size_with_long_side(PREVIEW_SIDE));
    small.composition.quality = PREVIEW_QUALITY;
    let executor = CpuExecutor::new(1)?;
    let mut drawing =
        Drawing::new(Subject::new(small, [], variations, None)?, &executor, Delivery::default(), None)?;
    let (mut worker, mut bytes) = (executor.drawer(), Vec::new());
    while !drawing.is_finished() {
        drawing.send(worker.as_mut(), &executor, u64::MAX)?;
        while let Some((_, pixels)) = drawing.receive(worker.as_mut())? {
            bytes.extend(pixels);
        }
        std::thread::yield_now();
    }
    Ok(bytes.as_chunks::<4>().0.iter().map(|&pixel| from_bytes(pixel)).collect())
}

impl Artwork {
    /// One ground on which all of these show: black if that will do, else white or grey. Nothing if all are opaque.
    #[doc(hidden)]
    pub fn visible_ground(artworks: &[Self], variations: &Variations) -> Option<Ground> {
        let transparent: Vec<&Self> =
            artworks.iter().filter(|one| one.composition.background.alpha < 1.0).collect();
        let judged = transparent.iter().rev().step_by(transparent.len().div_ceil(MOST_PREVIEWS).max(1));
        // What cannot be drawn is reported by whoever draws it in earnest.
        let previews: Vec<Vec<Vec4>> =
            judged.filter_map(|artwork| preview(artwork, variations).ok()).collect();
        let merit = |ground: &Ground| {
            previews.iter().map(|pixels| ground.shown_share(pixels)).fold(ENOUGH_SHOWN, f32::min)
        };
        // Of several that are equal, the last is taken.
        GROUNDS
            .into_iter()
            .rev()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .filter(|_| !transparent.is_empty())
    }
}
