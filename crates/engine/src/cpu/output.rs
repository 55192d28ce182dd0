//! A finished picture as bytes of RGBA, with straight alpha.
//!
//! The picture is premultiplied, unless its encoding needs the formula, which has then been applied.

use bevy_math::UVec2;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};
use half::f16;
use rayon::prelude::*;

use super::buffer::{LANES, Planes, Row, channels, shared};
use super::with_simd;
use crate::plan::{Encoding, PictureDepth, Region};

/// Rows that one thread takes at a time.
const ROWS: usize = 32;

/// [`convert`], for 16 bits a channel.
fn convert_deep(row: Row, first: usize, encoding: Encoding, bytes: &mut [u8]) {
    for (pixel, x) in bytes.as_chunks_mut::<8>().0.iter_mut().zip(first..) {
        let divisor = row[3][x].max(encoding.least_divisor());
        let straight = [row[0][x] / divisor, row[1][x] / divisor, row[2][x] / divisor, row[3][x]];
        for (word, value) in pixel.as_chunks_mut().0.iter_mut().zip(straight) {
            *word = match encoding.depth {
                PictureDepth::Float => f16::from_f32(value.min(f16::MAX.to_f32())).to_le_bytes(),
                _ => ((value * f32::from(u16::MAX) + 0.5) as u16).to_le_bytes(),
            };
        }
    }
}

/// Converts a row, and gives `bytes` its pixels from the column `first` on. `words` is scratch space.
#[inline(always)]
fn convert<S: Simd>(
    simd: S,
    row: Row,
    first: usize,
    encoding: Encoding,
    words: &mut [u32],
    bytes: &mut [u8],
) {
    if encoding.depth != PictureDepth::Eight {
        return convert_deep(row, first, encoding, bytes);
    }
    let least_divisor = encoding.least_divisor();
    for (words, at) in words.as_chunks_mut::<LANES>().0.iter_mut().zip((0..).step_by(LANES)) {
        let alpha = f32x16::from_slice(simd, &row[3][at..at + LANES]);
        let (mut packed, scale) =
            (i32x16::splat(simd, 0), f32x16::splat(simd, 255.0) / alpha.max(least_divisor));
        for (channel, shift) in row.iter().zip([0, 8, 16, 24]) {
            let scale = if shift == 24 { f32x16::splat(simd, 255.0) } else { scale };
            let level = f32x16::from_slice(simd, &channel[at..at + LANES]).mul_add(scale, 0.5);
            packed |= level.max_precise(0.0).min(255.0).to_int::<i32x16<S>>() << shift;
        }
        packed.cast_unsigned().store_array(words);
    }
    for (pixel, word) in bytes.as_chunks_mut::<4>().0.iter_mut().zip(&words[first..]) {
        *pixel = word.to_le_bytes();
    }
}

pub fn part(picture: &Planes<4>, part: Region, encoding: Encoding) -> Vec<u8> {
    let row_bytes = encoding.pixel_bytes() * part.size.x as usize;
    let mut bytes = vec![0; row_bytes * part.size.y as usize];
    bytes.par_chunks_mut(ROWS * row_bytes).enumerate().for_each(|(band, bytes)| {
        let mut words = vec![0; picture.stride()];
        with_simd!(simd => for (bytes, y) in bytes.chunks_mut(row_bytes).zip(part.origin.y as usize + band * ROWS..) {
            convert(simd, picture.row(y), part.origin.x as usize, encoding, &mut words, bytes);
        });
    });
    bytes
}

/// The pixel before a place in the picture, the one after it, and the share of that one.
#[derive(Clone, Copy)]
struct Between {
    before: usize,
    after: usize,
    share: f32,
}

/// The whole picture at a larger `size`, by bilinear interpolation. `shaders/output.wgsl` has its twin.
pub fn stretched(picture: &Planes<4>, size: UVec2, encoding: Encoding) -> Vec<u8> {
    let scale = picture.size.max_element() as f32 / size.max_element() as f32;
    let between = |axis: usize, pixel: usize| {
        let last = picture.size[axis] as usize - 1;
        let place = scale * (pixel as f32 + 0.5 - 0.5 * size[axis] as f32) + 0.5 * last as f32;
        let before = (place as usize).min(last);
        Between { before, after: (before + 1).min(last), share: (place - before as f32).clamp(0.0, 1.0) }
    };
    let columns: Vec<Between> = (0..size.x as usize).map(|x| between(0, x)).collect();
    let (stride, row_bytes) = (columns.len().next_multiple_of(LANES), encoding.pixel_bytes() * columns.len());
    let mut bytes = vec![0; row_bytes * size.y as usize];
    bytes.par_chunks_mut(ROWS * row_bytes).enumerate().for_each(|(band, bytes)| {
        // The two rows of the picture about the row of the moment, each already stretched across.
        let (mut widened, mut held) = ([vec![0.0; 4 * stride], vec![0.0; 4 * stride]], [usize::MAX; 2]);
        let (mut blended, mut words) = (vec![0.0; 4 * stride], vec![0; stride]);
        with_simd!(simd => for (bytes, y) in bytes.chunks_mut(row_bytes).zip(band * ROWS..) {
            let Between { before, after, share } = between(1, y);
            for y in [before, after] {
                if std::mem::replace(&mut held[y % 2], y) != y {
                    for (to, from) in widened[y % 2].chunks_mut(stride).zip(picture.row(y)) {
                        for (to, column) in to.iter_mut().zip(&columns) {
                            *to = from[column.before] + column.share * (from[column.after] - from[column.before]);
                        }
                    }
                }
            }
            for ((blended, above), below) in blended.iter_mut().zip(&widened[before % 2]).zip(&widened[after % 2]) {
                *blended = above + share * (below - above);
            }
            convert(simd, shared(&channels(&mut blended)), 0, encoding, &mut words, bytes);
        });
    });
    bytes
}
