//! Gradients: a palette as the few colours that an artist edits, and a library of them.

mod picture;
mod simplify;

use bevy_color::{ColorToComponents, Hsva, Mix, Srgba};

use crate::model::Palette;

const LIBRARY: &str = include_str!("../../gradients.txt");
/// The colours of a palette that is made from a gradient, as in flam3, which crashes on more.
pub(crate) const ENTRIES: usize = 256;

/// A colour at a position in a [`Gradient`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColorStop {
    /// From 0 to 1.
    pub position: f32,
    /// A palette ignores its alpha.
    pub color: Srgba,
}

impl ColorStop {
    /// A stop of this position and colour.
    pub fn new(position: f32, color: impl Into<Srgba>) -> Self {
        Self { position, color: color.into() }
    }
}

/// Colours at a few positions, with straight lines in sRGB between them. It makes a [`Palette`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{ColorStop, Gradient};
/// let fire = Gradient::new([ColorStop::new(0.0, Srgba::RED), ColorStop::new(1.0, Srgba::WHITE)]);
/// assert_eq!(fire.color_at(0.5), Srgba::rgb(1.0, 0.5, 0.5));
/// assert_eq!(Gradient::from_palette(&fire.palette()), fire);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gradient {
    /// A name for people to read. It may be empty.
    pub name: String,
    /// The stops, in any order. Two at one position make a hard edge.
    pub stops: Vec<ColorStop>,
}

impl Gradient {
    /// A gradient with no name.
    pub fn new(stops: impl IntoIterator<Item = ColorStop>) -> Self {
        Self { name: String::new(), stops: stops.into_iter().collect() }
    }

    /// The built-in gradients, each with a name.
    pub fn library() -> Vec<Self> {
        let read = |line: &str| {
            let (name, colors) = line.split_once(':')?;
            let colors: Option<Vec<Srgba>> =
                colors.split_whitespace().map(|hex| Srgba::hex(hex).ok()).collect();
            Some(Self { name: name.into(), ..Self::evenly_spaced(&colors?) })
        };
        LIBRARY.lines().filter(|line| !line.starts_with('#')).filter_map(read).collect()
    }

    /// The hues from red to blue, for a file that has no colours.
    pub(crate) fn rainbow() -> Self {
        Self::evenly_spaced(&[0.0, 60.0, 120.0, 180.0, 240.0].map(|hue| Hsva::hsv(hue, 1.0, 1.0).into()))
    }

    /// The colours in their order, from 0 to 1.
    pub(crate) fn evenly_spaced(colors: &[Srgba]) -> Self {
        let spans = colors.len().saturating_sub(1).max(1) as f32;
        Self::new(
            colors.iter().enumerate().map(|(index, &color)| ColorStop::new(index as f32 / spans, color)),
        )
    }

    /// The colour at a position. Past the first or the last stop it is that stop's, and with no stops it is black.
    pub fn color_at(&self, position: f32) -> Srgba {
        let position = if position.is_nan() { 0.0 } else { position };
        let stops = || self.stops.iter().filter(|stop| stop.position.is_finite());
        let by_position = |a: &&ColorStop, b: &&ColorStop| a.position.total_cmp(&b.position);
        let before = stops().filter(|stop| stop.position <= position).max_by(by_position);
        let after = stops().filter(|stop| stop.position > position).min_by(by_position);
        match (before, after) {
            (Some(from), Some(to)) => {
                from.color.mix(&to.color, (position - from.position) / (to.position - from.position))
            }
            _ => before.or(after).map_or(Srgba::BLACK, |stop| stop.color),
        }
    }

    /// A palette of 256 colours, of which the first is at position 0 and the last at 1.
    pub fn palette(&self) -> Palette {
        Palette::new((0..ENTRIES).map(|entry| self.color_at(position_of(entry)).to_f32_array_no_alpha()))
    }
}

/// Where in a gradient an entry of its palette is.
fn position_of(entry: usize) -> f32 {
    entry as f32 / (ENTRIES - 1) as f32
}
