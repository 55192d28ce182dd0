//! A gradient of a picture's colours: k-means in Oklab, and then the shortest path through the means.

use bevy_color::{ColorToComponents, ColorToPacked, Oklaba, Srgba};
use bevy_math::{Vec3, Vec3Swizzles};
use image::RgbaImage;

use super::Gradient;
use crate::error::{Result, ensure};

const STOPS: usize = 8;
const ROUNDS: usize = 12;
/// Colours are pooled in a cube with so many cells on a side, so that a large picture costs only one pass.
const CELLS: usize = 16;
/// Hue and chroma count this many times as much as lightness, of which a flame has its own.
const CHROMA_SCALE: Vec3 = Vec3::new(1.0, 2.5, 2.5);
/// What a grey weighs, where a colour weighs this plus its scaled chroma.
const GREY_WEIGHT: f32 = 0.05;

/// The mean colour of one cell, in scaled Oklab.
struct Swatch {
    color: Vec3,
    weight: f32,
}

impl Gradient {
    /// The plugin's `gradient_from_picture`, for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn from_pixels(picture: &RgbaImage) -> Result<Self> {
        let swatches = swatches(picture);
        ensure(!swatches.is_empty(), || "the picture has no colours: it is wholly transparent".into())?;
        let srgb = |color: Vec3| {
            let color = Srgba::from(Oklaba::from_vec3(color / CHROMA_SCALE)).to_vec3();
            Srgba::from_vec3(color.clamp(Vec3::ZERO, Vec3::ONE))
        };
        Ok(Self::evenly_spaced(&shortest_path(&means(&swatches)).into_iter().map(srgb).collect::<Vec<_>>()))
    }
}

fn swatches(picture: &RgbaImage) -> Vec<Swatch> {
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
        Swatch {
            color,
            weight: (alpha as f32).sqrt() * (GREY_WEIGHT + color.yz().length()) * (0.01 + color.x.powi(2)),
        }
    };
    sums.into_iter().filter(|sums| sums[3] > 0).map(swatch).collect()
}

fn means(swatches: &[Swatch]) -> Vec<Vec3> {
    // Each starts at the swatch that the earlier ones serve worst.
    let mut means: Vec<Vec3> = Vec::new();
    for _ in 0..STOPS.min(swatches.len()) {
        let need = |swatch: &Swatch| {
            let gap = means.iter().map(|mean| mean.distance_squared(swatch.color)).reduce(f32::min);
            swatch.weight * gap.unwrap_or(1.0)
        };
        let neediest = swatches.iter().max_by(|a, b| need(a).total_cmp(&need(b)));
        means.extend(neediest.map(|swatch| swatch.color));
    }
    for _ in 0..ROUNDS {
        let mut sums = vec![(Vec3::ZERO, 0.0); means.len()];
        for swatch in swatches {
            let (sum, weight) = &mut sums[nearest(&means, swatch.color)];
            *sum += swatch.weight * swatch.color;
            *weight += swatch.weight;
        }
        means =
            sums.into_iter().filter(|&(_, weight)| weight > 0.0).map(|(sum, weight)| sum / weight).collect();
    }
    means
}

fn nearest(colors: &[Vec3], to: Vec3) -> usize {
    let distance = |index: &usize| colors[*index].distance_squared(to);
    (0..colors.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// The shortest of the paths that always go on to the nearest colour, from its darker end.
fn shortest_path(colors: &[Vec3]) -> Vec<Vec3> {
    let path_from = |start: usize| {
        let mut left = colors.to_vec();
        let mut path = vec![left.remove(start)];
        while !left.is_empty() {
            path.push(left.remove(nearest(&left, path[path.len() - 1])));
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
