//! Work on finished 8-bit pictures: scoring one, and laying several side by side.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::prelude::*;
use fractal_flames_engine::math::{from_bytes, over, premultiplied, psnr};
use image::RgbaImage;

/// Pictures are compared on a grid of this many cells a side.
const GRID: usize = 200;

/// The mean of the premultiplied pixels whose centres lie in each cell.
fn cells(picture: &RgbaImage) -> Vec<Vec4> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let pixels = picture.as_raw().as_chunks::<4>().0;
    let span = |cell: usize, side: usize| {
        let edge = |cell: usize| (2 * cell * side + GRID) / (2 * GRID);
        let middle = (2 * cell + 1) * side / (2 * GRID);
        if side >= GRID { edge(cell)..edge(cell + 1) } else { middle..middle + 1 }
    };
    let color = |pixel: &[u8; 4]| premultiplied(from_bytes(*pixel));
    let cell = |index: usize| {
        let (columns, rows) = (span(index % GRID, width), span(index / GRID, height));
        let count = (columns.len() * rows.len()) as f32;
        rows.flat_map(|y| &pixels[y * width..][columns.clone()]).map(color).sum::<Vec4>() / count
    };
    (0..GRID * GRID).map(cell).collect()
}

/// A target, reduced to what scoring needs.
pub struct Scorer(Vec<Vec4>);

impl Scorer {
    pub fn new(target: &RgbaImage) -> Self {
        Self(cells(target))
    }

    /// The peak signal-to-noise ratio of a picture, in decibels. As in the loss, the target is laid over the
    /// picture's `background`, and both are then seen over black and over white.
    pub fn psnr(&self, picture: &RgbaImage, background: Srgba) -> f32 {
        let background = premultiplied(background.to_vec4());
        let cell_error = |(&ours, &theirs): (&Vec4, &Vec4)| {
            let error =
                |ground: Vec4| over(ours, ground).distance_squared(over(over(theirs, background), ground));
            error(Vec4::W).midpoint(error(Vec4::ONE))
        };
        let error: f32 = cells(picture).iter().zip(&self.0).map(cell_error).sum();
        psnr(error / (3 * GRID * GRID) as f32)
    }
}

/// Pictures of one size in rows, left to right, with white between them.
pub fn contact_sheet(pictures: &[RgbaImage]) -> RgbaImage {
    in_columns(pictures, (pictures.len() as f32).sqrt().ceil() as usize)
}

/// A contact sheet of so many columns.
pub fn in_columns(pictures: &[RgbaImage], columns: usize) -> RgbaImage {
    const GAP: u32 = 8;
    let (step, columns) = (UVec2::from(pictures[0].dimensions()) + GAP, columns as u32);
    let size = step * UVec2::new(columns, (pictures.len() as u32).div_ceil(columns)) - GAP;
    let mut sheet = RgbaImage::from_pixel(size.x, size.y, [u8::MAX; 4].into());
    for (index, picture) in (0..).zip(pictures) {
        let corner = step * UVec2::new(index % columns, index / columns);
        image::imageops::replace(&mut sheet, picture, corner.x.into(), corner.y.into());
    }
    sheet
}
