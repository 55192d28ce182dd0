//! The composite: `picture = p + (1 − p.a) · below`, for each layer in turn over the background.

use bevy::math::Vec4;
use rayon::prelude::*;

use super::buffer::Planes;
use super::with_simd;
use crate::plan::Region;

/// Fills a picture with the background, whose RGBA comes first among the `parameters`.
pub fn background(parameters: &[f32], size: bevy::math::UVec2, picture: &mut Planes<4>) {
    let color = Vec4::from_slice(parameters);
    let premultiplied = (color.with_w(1.0) * color.w).to_array();
    picture.resize(size);
    picture.bands().for_each(|rows| {
        rows.for_each(|(_, row)| {
            row.into_iter().zip(premultiplied).for_each(|(channel, value)| channel.fill(value))
        })
    });
}

/// Lays one row of a layer over one row of the picture.
#[inline(always)]
pub fn over(layer: [&[f32]; 4], picture: &mut [&mut [f32]; 4]) {
    for (below, above) in picture.iter_mut().zip(layer) {
        for ((below, above), alpha) in below.iter_mut().zip(above).zip(layer[3]) {
            *below = above + (1.0 - alpha) * *below;
        }
    }
}

/// The adjoint of [`over`]. It replaces the layer by its adjoint, and takes the adjoint of the
/// picture to that of what was `below`.
#[inline(always)]
pub fn over_adjoint(layer: &mut [&mut [f32]; 4], below: [&[f32]; 4], picture_adjoint: &mut [&mut [f32]; 4]) {
    let [r, g, b, a] = layer;
    let [r_adjoint, g_adjoint, b_adjoint, a_adjoint] = picture_adjoint;
    r.copy_from_slice(r_adjoint);
    g.copy_from_slice(g_adjoint);
    b.copy_from_slice(b_adjoint);
    for x in 0..a.len() {
        let hidden = r_adjoint[x] * below[0][x]
            + g_adjoint[x] * below[1][x]
            + b_adjoint[x] * below[2][x]
            + a_adjoint[x] * below[3][x];
        let clear = 1.0 - std::mem::replace(&mut a[x], a_adjoint[x] - hidden);
        r_adjoint[x] *= clear;
        g_adjoint[x] *= clear;
        b_adjoint[x] *= clear;
        a_adjoint[x] *= clear;
    }
}

pub fn lay(layer: &Planes<4>, picture: &mut Planes<4>) {
    picture
        .bands()
        .for_each(|rows| with_simd!(_ => rows.for_each(|(y, mut row)| over(layer.row(y), &mut row))));
}

/// Part of a picture as bytes of RGBA, with straight alpha.
pub fn to_bytes(picture: &Planes<4>, part: Region) -> Vec<u8> {
    let mut bytes = vec![0; 4 * part.area()];
    bytes.par_chunks_mut(4 * part.size.x as usize).enumerate().for_each(|(y, bytes)| {
        let row = picture.row(part.origin.y as usize + y);
        for (pixel, x) in bytes.as_chunks_mut::<4>().0.iter_mut().zip(part.origin.x as usize..) {
            let color = Vec4::from_array(row.map(|channel| channel[x]));
            let straight = (color / color.w.max(1e-6)).with_w(color.w);
            *pixel = (255.0 * straight + 0.5).to_array().map(|channel| channel as u8);
        }
    });
    bytes
}
