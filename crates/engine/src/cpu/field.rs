//! A shape's field: `log|R_n(q)|`, for `R(q) = e^C · Π (q − r_i)^e_i`.
//!
//! A factor of size `d`, at the angle `θ` from the real axis towards the unit vector `v`, adds
//! `e·log d` to the logarithm and multiplies the direction by `cos eθ + v sin eθ`.

use bevy_math::{Vec3, Vec4};
use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::{math, with_simd};
use crate::error::Result;
use crate::plan::field::{BAND, BISECTIONS, FieldJob, LARGEST_LOG, Map, NEAREST};

const LANES: usize = 16;
/// Points that a thread takes at once: enough that those within the band fill its vectors.
const PIECE: usize = 2048;

/// Sixteen quaternions, the real part first.
type Lanes<S> = [f32x16<S>; 4];

#[inline(always)]
fn gather<S: Simd>(simd: S, points: &[Vec4]) -> Lanes<S> {
    let mut columns = [[0.0; LANES]; 4];
    for (lane, point) in points.iter().enumerate() {
        [columns[0][lane], columns[1][lane], columns[2][lane], columns[3][lane]] = point.to_array();
    }
    let [x, y, z, w] = columns;
    [x.simd_into(simd), y.simd_into(simd), z.simd_into(simd), w.simd_into(simd)]
}

/// `q − root`, and the square of its size.
#[inline(always)]
fn factor<S: Simd>(q: &Lanes<S>, root: Vec4) -> (Lanes<S>, f32x16<S>) {
    let (x, y, z, w) = (q[0] - root.x, q[1] - root.y, q[2] - root.z, q[3]);
    ([x, y, z, w], x.mul_add(x, y.mul_add(y, z.mul_add(z, w.mul_add(w, NEAREST)))))
}

#[inline(always)]
fn log_size<S: Simd>(simd: S, map: &Map, q: &Lanes<S>) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, map.constant);
    for &root in &map.roots {
        sum = math::log_of_normal(simd, factor(q, root).1).mul_add(0.5 * root.w, sum);
    }
    sum
}

#[inline(always)]
fn direction<S: Simd>(simd: S, map: &Map, q: &Lanes<S>) -> Lanes<S> {
    let zero = f32x16::splat(simd, 0.0);
    let (mut a, mut b, mut c, mut d) = (zero + 1.0, zero, zero, zero);
    for &root in &map.roots {
        let [real, i, j, k] = factor(q, root).0;
        // On the real axis any direction will do, and this makes it i.
        let i = i + NEAREST.sqrt();
        let across = i.mul_add(i, j.mul_add(j, k.mul_add(k, f32::MIN_POSITIVE))).sqrt();
        let angle = math::atan2(simd, across, real) * root.w;
        let (cos, sin) = (math::sin(simd, angle, 0.5), math::sin(simd, angle, 0.0) / across);
        let (i, j, k) = (i * sin, j * sin, k * sin);
        (a, b, c, d) = (
            a.mul_add(cos, -b.mul_add(i, c.mul_add(j, d * k))),
            a.mul_add(i, b.mul_add(cos, c.mul_add(k, -d * j))),
            a.mul_add(j, c.mul_add(cos, d.mul_add(i, -b * k))),
            a.mul_add(k, d.mul_add(cos, b.mul_add(j, -c * i))),
        );
    }
    [a, b, c, d]
}

/// Sizes are found for all points, and directions only for those that stay within the band.
#[inline(always)]
fn iterate<S: Simd>(simd: S, map: &Map, points: &[Vec3]) -> Vec<f32> {
    let [at_zero, power, at_infinity, degree] = map.asymptotes();
    let mut logs = vec![0.0; points.len()];
    let mut live: Vec<usize> = (0..points.len()).collect();
    let mut iterates: Vec<Vec4> = points.iter().map(|point| point.extend(map.slice)).collect();
    for iteration in 1..=map.iterations {
        for (indices, iterates) in live.chunks(LANES).zip(iterates.chunks(LANES)) {
            let sizes = log_size(simd, map, &gather(simd, iterates));
            indices.iter().enumerate().for_each(|(lane, &index)| logs[index] = sizes[lane]);
        }
        if iteration == map.iterations {
            break;
        }
        let mut earlier = live.drain(..).zip(iterates.drain(..)).collect::<Vec<_>>().into_iter().peekable();
        for (index, log) in logs.iter_mut().enumerate() {
            let iterate = earlier.next_if(|(its, _)| *its == index).map(|(_, iterate)| iterate);
            if log.abs() <= BAND {
                live.push(index);
                iterates.push(iterate.unwrap_or(Vec4::X));
            } else {
                let next = if *log < 0.0 { at_zero + power * *log } else { at_infinity + degree * *log };
                *log = next.clamp(-LARGEST_LOG, LARGEST_LOG);
            }
        }
        for (indices, iterates) in live.chunks(LANES).zip(iterates.chunks_mut(LANES)) {
            let [a, b, c, d] = direction(simd, map, &gather(simd, iterates));
            for (lane, (iterate, &index)) in iterates.iter_mut().zip(indices).enumerate() {
                *iterate = logs[index].exp() * Vec4::new(a[lane], b[lane], c[lane], d[lane]);
            }
        }
    }
    logs
}

fn of_piece(map: &Map, points: &[Vec3]) -> Vec<f32> {
    with_simd!(simd => iterate(simd, map, points))
}

/// `log|R_n|` at each point.
pub fn values(map: &Map, points: &[Vec3]) -> Vec<f32> {
    points.par_chunks(PIECE).flat_map_iter(|points| of_piece(map, points)).collect()
}

fn crossings(map: &Map, points: &[Vec3], steps: &[Vec3]) -> Vec<f32> {
    let (mut shares, mut reach) = (vec![0.5; points.len()], 0.25);
    for _ in 0..BISECTIONS {
        let middles =
            points.iter().zip(steps).zip(&shares).map(|((point, step), share)| point + step * share);
        for (log, share) in of_piece(map, &middles.collect::<Vec<Vec3>>()).into_iter().zip(&mut shares) {
            *share += if log < 0.0 { reach } else { -reach };
        }
        reach *= 0.5;
    }
    shares
}

pub fn work(_: &mut Option<()>, FieldJob { map, points, steps }: &FieldJob) -> Result<Vec<f32>> {
    let _span = tracing::info_span!("field").entered();
    if steps.is_empty() {
        return Ok(values(map, points));
    }
    let pieces = points.par_chunks(PIECE).zip(steps.par_chunks(PIECE));
    Ok(pieces.flat_map_iter(|(points, steps)| crossings(map, points, steps)).collect())
}

/// Points, each with a factor, in whole vectors.
pub struct Weighted(Vec<[[f32; LANES]; 4]>);

/// A root's numbers: its position, and its exponent.
pub const ROOT_NUMBERS: usize = 4;

/// The derivatives of `log|R|` by a root's numbers, times the points' factors.
#[inline(always)]
fn slopes<S: Simd>(simd: S, root: Vec4, [x, y, z, weight]: &[[f32; LANES]; 4]) -> Lanes<S> {
    let q = [(*x).simd_into(simd), (*y).simd_into(simd), (*z).simd_into(simd), f32x16::splat(simd, 0.0)];
    let (([x, y, z, _], square), weight) = (factor(&q, root), f32x16::from_slice(simd, weight));
    let pull = weight * -root.w / square;
    [pull * x, pull * y, pull * z, weight * math::log_of_normal(simd, square) * 0.5]
}

#[inline(always)]
fn write_slopes<S: Simd>(simd: S, root: Vec4, points: &Weighted, rows: &mut [f32]) {
    for (index, lanes) in points.0.iter().enumerate() {
        for (number, slope) in slopes(simd, root, lanes).into_iter().enumerate() {
            slope.store_slice(&mut rows[number * points.len() + index * LANES..][..LANES]);
        }
    }
}

#[inline(always)]
fn sum_slopes<S: Simd>(simd: S, root: Vec4, points: &Weighted) -> [f64; ROOT_NUMBERS] {
    let mut sums = [f32x16::splat(simd, 0.0); ROOT_NUMBERS];
    for lanes in &points.0 {
        for (sum, slope) in sums.iter_mut().zip(slopes(simd, root, lanes)) {
            *sum += slope;
        }
    }
    sums.map(|sum| sum.as_slice().iter().copied().map(f64::from).sum())
}

/// The adjoint of one iteration. Its numbers are those of each root in turn, and then the constant.
impl Weighted {
    pub fn new(points: impl IntoIterator<Item = (Vec3, f32)>) -> Self {
        let mut all = Vec::new();
        for (index, (point, weight)) in points.into_iter().enumerate() {
            // A lane that stays empty has no weight, and lies on no root.
            all.resize(index / LANES + 1, [[1e9; LANES], [0.0; LANES], [0.0; LANES], [0.0; LANES]]);
            for (column, value) in all[index / LANES].iter_mut().zip(point.extend(weight).to_array()) {
                column[index % LANES] = value;
            }
        }
        Self(all)
    }

    pub(crate) fn len(&self) -> usize {
        LANES * self.0.len()
    }

    fn weights(&self) -> impl Iterator<Item = f32> {
        self.0.iter().flat_map(|lanes| lanes[3])
    }

    /// The gradient of `Σ factor · log|R(point)|`.
    pub fn gradient(&self, roots: &[Vec4]) -> Vec<f64> {
        let of_roots =
            roots.par_iter().flat_map_iter(|&root| with_simd!(simd => sum_slopes(simd, root, self)));
        of_roots.chain([self.weights().map(f64::from).sum()]).collect()
    }

    /// The terms of the gradient: a row of [`len`](Self::len) for each number.
    pub fn jacobian(&self, roots: &[Vec4]) -> Vec<f32> {
        let mut rows = Vec::with_capacity((ROOT_NUMBERS * roots.len() + 1) * self.len());
        rows.resize(ROOT_NUMBERS * roots.len() * self.len(), 0.0);
        rows.par_chunks_mut(ROOT_NUMBERS * self.len().max(1))
            .zip(roots)
            .for_each(|(rows, &root)| with_simd!(simd => write_slopes(simd, root, self, rows)));
        rows.extend(self.weights());
        rows
    }
}
