//! Runs `shaders/formulas/encode.wgsl` over a finished picture.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::buffer::{Planes, channels, shared};
use super::code::Code;
use super::machine::Machine;
use crate::error::Result;
use crate::plan::{Encoding, Formulas};

/// The mean of each pixel of row `y` and its eight neighbours. Past the picture's edge, that edge repeats.
fn means_around(picture: &Planes<4>, y: usize, columns: &mut [f32], means: &mut [f32]) {
    let rows = [y.saturating_sub(1), y, (y + 1).min(picture.size.y as usize - 1)].map(|y| picture.row(y));
    let width = picture.width();
    for (channel, means) in channels::<4>(means).into_iter().enumerate() {
        let [above, own, below] = rows.map(|row| &row[channel][..width]);
        for (((sum, above), own), below) in columns[1..].iter_mut().zip(above).zip(own).zip(below) {
            *sum = above + own + below;
        }
        (columns[0], columns[width + 1]) = (columns[1], columns[width]);
        for (mean, [left, middle, right]) in means.iter_mut().zip(columns.array_windows()) {
            *mean = (left + middle + right) / 9.0;
        }
    }
}

/// From premultiplied sRGB to the straight values that are stored.
pub fn encode(picture: &Planes<4>, encoding: Encoding, encoded: &mut Planes<4>) -> Result<()> {
    static CODE: LazyLock<Result<Code>> = LazyLock::new(|| Ok(Code::new(&Formulas::get()?.encode)));
    let code = CODE.as_ref().map_err(Clone::clone)?;
    let [first, second, third] = encoding.numbers().map(|number| vec![number; picture.stride()]);
    encoded.resize(picture.size);
    encoded.bands().for_each(|rows| {
        let mut machine = Machine::default();
        let (mut columns, mut means) = (vec![0.0; picture.width() + 2], vec![0.0; 4 * picture.stride()]);
        for (y, mut outputs) in rows {
            means_around(picture, y, &mut columns, &mut means);
            let around = channels::<4>(&mut means);
            let inputs = &[&picture.row(y)[..], &shared(&around), &[&first, &second, &third]].concat();
            machine.map(code, inputs, &mut outputs);
        }
    });
    Ok(())
}
