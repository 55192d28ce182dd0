//! The dense linear algebra of a Newton step. No result depends on the number of threads.

use rayon::prelude::*;

use crate::cpu::with_simd;

/// Rows that a thread multiplies at once, and rows that are factored at once.
const PRODUCT_ROWS: usize = 112;
const PANEL_ROWS: usize = 48;

/// `J·Jᵀ` for `J` of so many rows. Only the lower triangle is whole.
pub fn gram(jacobian: &[f32], rows: usize) -> Vec<f32> {
    let (columns, mut product) = (jacobian.len() / rows, vec![0.0; rows * rows]);
    product.par_chunks_mut(PRODUCT_ROWS * rows).enumerate().with_max_len(1).for_each(|(block, out)| {
        let (first, count) = (block * PRODUCT_ROWS, out.len() / rows);
        let (own, earlier) = (&jacobian[first * columns..], &jacobian[..(first + count) * columns]);
        let (a, b, c, stride) = (own.as_ptr(), earlier.as_ptr(), out.as_mut_ptr(), columns as isize);
        // SAFETY: `earlier` has `first + count` rows of `columns`, the last `count` of which start
        // `own`; and `out` has `count` rows of `rows ≥ first + count`, which nothing else borrows.
        unsafe {
            matrixmultiply::sgemm(
                count,
                columns,
                first + count,
                1.0,
                a,
                stride,
                1,
                b,
                1,
                stride,
                0.0,
                c,
                rows as isize,
                1,
            );
        }
    });
    product
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<16>(), b.as_chunks::<16>(), [0.0; 16]);
    for (a, b) in a.iter().zip(b) {
        (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Goes on with `L·x = row`, from element `first`, for the rows `pivots` of `L`.
#[inline(always)]
fn substitute(pivots: &[Vec<f64>], first: usize, row: &mut [f64]) {
    for (at, pivot) in (first..).zip(pivots) {
        row[at] = (row[at] - dot(&row[..at], &pivot[..at])) / pivot[at];
    }
}

/// Solves `(matrix + diagonal)·x = right` by Cholesky's method, unless it is not positive definite.
///
/// nalgebra's has one thread, and faer is a large dependency for one function.
pub fn solve(matrix: &[f32], diagonal: &[f64], mut right: Vec<f64>) -> Option<Vec<f64>> {
    let size = right.len();
    let lower = |(at, row): (usize, &[f32])| row[..=at].iter().copied().map(f64::from).collect();
    let mut rows: Vec<Vec<f64>> = matrix.chunks(size).enumerate().map(lower).collect();
    for first in (0..size).step_by(PANEL_ROWS) {
        let (panel, below) = rows[first..].split_at_mut(PANEL_ROWS.min(size - first));
        for done in 0..panel.len() {
            let ((pivots, rest), at) = (panel.split_at_mut(done), first + done);
            let row = &mut rest[0];
            with_simd!(_ => substitute(pivots, first, row));
            let square = row[at] + diagonal[at] - dot(&row[..at], &row[..at]);
            row[at] = (square > 0.0).then(|| square.sqrt())?;
        }
        below.par_iter_mut().for_each(|row| with_simd!(_ => substitute(panel, first, row)));
    }
    substitute(&rows, 0, &mut right);
    for (at, row) in rows.iter().enumerate().rev() {
        right[at] /= row[at];
        let (earlier, rest) = right.split_at_mut(at);
        earlier.iter_mut().zip(row).for_each(|(value, factor)| *value -= factor * rest[0]);
    }
    Some(right)
}
