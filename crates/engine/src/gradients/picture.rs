//! A gradient of a picture's colours: k-means in Oklab, and then the shortest path through the means.

use bevy_color::{ColorToComponents, ColorToPacked, Oklaba, Srgba};
use bevy_math::{Vec3, Vec3Swizzles};
use image::RgbaImage;

use super::Gradient;
use crate::error::{FlameError, Result};
use crate::math::{cluster_colors, nearest};

const STOPS: usize = 8;
/// Colours are pooled in a cube with so many cells on a side, so that a large picture costs only one pass.
const CELLS: usize = 16;
/// Hue and chroma count this many times as much as lightness, of which a flame has its own.
const CHROMA_SCALE: Vec3 = Vec3::new(1.0, 2.5, 2.5);
/// What a grey weighs, where a colour weighs this plus its scaled chroma.
const GREY_WEIGHT: f32 = 0.05;

impl Gradient {
    /// The plugin's `gradient_from_picture`, for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn from_pixels(picture: &RgbaImage) -> Result<Self> {
        let swatches = swatches(picture);
        let Some(&(heaviest, _)) = swatches.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Err(FlameError::Invalid("the picture has no colours: it is wholly transparent".into()));
        };
        let (means, joined) = cluster_colors(&swatches, heaviest, STOPS.min(swatches.len()));
        let used: Vec<Vec3> = (0..means.len()).filter(|it| joined.contains(it)).map(|it| means[it]).collect();
        let srgb = |color: Vec3| {
            let color = Srgba::from(Oklaba::from_vec3(color / CHROMA_SCALE)).to_vec3();
            Srgba::from_vec3(color.clamp(Vec3::ZERO, Vec3::ONE))
        };
        Ok(Self::evenly_spaced(&shortest_path(&used).into_iter().map(srgb).collect::<Vec<_>>()))
    }
}

/// The mean colour of each cell, in scaled Oklab, and its weight.
fn swatches(picture: &RgbaImage) -> Vec<(Vec3, f32)> {
    // Red, green and blue times alpha, and alpha.
    let mut sums = vec![[0_u64; 4]; CELLS.pow(3)];
    for &image::Rgba([red, green, blue, alpha]) in picture.pixels() {
        let cell =
            [red, green, blue].iter().fold(0, |cell, &level| cell * CELLS + usize::from(level) * CELLS / 256);
        for (sum, level) in sums[cell].iter_mut().zip([red, green, blue, 1]) {
            *sum += u64::from(level) * u64::from(alpha);
        }
    }
    let swatch = |[red, green, blue, alpha]: [u64; 4]| {
        let mean = Srgba::from_u8_array_no_alpha([red, green, blue].map(|sum| (sum / alpha) as u8));
        let color = CHROMA_SCALE * Oklaba::from(mean).to_vec3();
        // The root lets a small, vivid subject compete with its ground. Dark colours hardly show on a flame.
        (color, (alpha as f32).sqrt() * (GREY_WEIGHT + color.yz().length()) * (0.01 + color.x.powi(2)))
    };
    sums.into_iter().filter(|sums| sums[3] > 0).map(swatch).collect()
}

/// The shortest of the paths that always go on to the nearest colour, from its darker end.
fn shortest_path(colors: &[Vec3]) -> Vec<Vec3> {
    let path_from = |start: usize| {
        let mut left = colors.to_vec();
        let mut path = vec![left.remove(start)];
        while let Some((next, _)) = nearest(left.iter().map(|it| it.distance_squared(path[path.len() - 1]))) {
            path.push(left.remove(next));
        }
        path
    };
    let length = |path: &Vec<Vec3>| path.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>();
    let mut path =
        (0..colors.len()).map(path_from).min_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or_default();
    if path.first().map(|color| color.x) > path.last().map(|color| color.x) {
        path.reverse();
    }
    path
}
