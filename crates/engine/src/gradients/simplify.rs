//! The few stops that reproduce a palette, by Douglas and Peucker's simplification of a line.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::Vec3;

use super::{ColorStop, ENTRIES, Gradient, position_of};
use crate::model::Palette;

/// The error allowed in a channel: 5 levels of 255. A stop that lay between two entries is then found once.
const TOLERANCE: f32 = 0.02;
/// More could not be told apart in an editor. Only a palette that is mostly stripes or noise needs them.
const MOST_STOPS: usize = 64;

impl Gradient {
    /// The few stops that reproduce a palette to 2% in each channel, or the 64 that come nearest.
    pub fn from_palette(palette: &Palette) -> Self {
        let Some(colors) = resampled(palette) else { return Self::default() };
        let mut kept = vec![0, ENTRIES - 1];
        while kept.len() < MOST_STOPS {
            let misses = kept.windows(2).filter_map(|span| worst_miss(&colors, span[0], span[1]));
            let Some(Miss { entry, .. }) = misses.max_by(|a, b| a.error.total_cmp(&b.error)) else { break };
            kept.insert(kept.partition_point(|&other| other < entry), entry);
        }
        // An early split may have fallen in the middle of what later proved to be a straight span.
        while let Some(spare) =
            kept.windows(3).position(|three| worst_miss(&colors, three[0], three[2]).is_none())
        {
            kept.remove(spare + 1);
        }
        Self::new(
            kept.into_iter().map(|entry| ColorStop::new(position_of(entry), Srgba::from_vec3(colors[entry]))),
        )
    }
}

/// What the sampler sees of a palette of any length at 256 positions.
fn resampled(palette: &Palette) -> Option<Vec<Vec3>> {
    let last = palette.colors.len().checked_sub(1)?;
    let color =
        |index: usize| Some(Vec3::from(palette.colors[index.min(last)])).filter(|color| color.is_finite());
    let entry = |entry: usize| {
        let place = (entry * palette.colors.len()) as f32 / ENTRIES as f32;
        let [from, to] = [0, 1].map(|next| color(place as usize + next).unwrap_or_default());
        if palette.smooth { from.lerp(to, place.fract()) } else { from }
    };
    Some((0..ENTRIES).map(entry).collect())
}

struct Miss {
    entry: usize,
    error: f32,
}

/// The entry that is farthest from the straight line between two others, if it is past the tolerance.
fn worst_miss(colors: &[Vec3], from: usize, to: usize) -> Option<Miss> {
    let offset = |entry: usize| {
        colors[entry] - colors[from].lerp(colors[to], (entry - from) as f32 / (to - from) as f32)
    };
    let misses = (from + 1..to).filter(|&entry| offset(entry).abs().max_element() > TOLERANCE);
    misses
        .map(|entry| Miss { entry, error: offset(entry).length() })
        .max_by(|a, b| a.error.total_cmp(&b.error))
}
