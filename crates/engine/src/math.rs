//! Small pieces of arithmetic that many modules share.

use std::ops::SubAssign;
use std::sync::LazyLock;

use bevy_math::{Mat2, Vec2, Vec3, Vec3A, Vec4};

/// RGBA from 0 to 1.
pub fn from_bytes(pixel: [u8; 4]) -> Vec4 {
    Vec4::from_array(pixel.map(f32::from)) / 255.0
}

/// RGBA with its colour multiplied by its alpha.
#[inline(always)]
pub fn premultiplied(color: Vec4) -> Vec4 {
    color.with_w(1.0) * color.w
}

/// One premultiplied colour laid over another.
#[inline(always)]
pub fn over(top: Vec4, below: Vec4) -> Vec4 {
    top + (1.0 - top.w) * below
}

/// The peak signal-to-noise ratio in decibels, of values from 0 to 1. It is at most 100.
pub fn psnr(mean_squared_error: f32) -> f32 {
    -10.0 * mean_squared_error.max(1e-10).log10()
}

/// The least and the greatest corner of the box round some points.
pub fn bounds(points: impl Iterator<Item = Vec2>) -> [Vec2; 2] {
    points.fold([Vec2::MAX, Vec2::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

/// `v·vᵀ`, of which a covariance is the mean.
pub fn outer_square(vector: Vec2) -> Mat2 {
    Mat2::from_cols(vector * vector.x, vector * vector.y)
}

/// The square root of a symmetric matrix. That of a covariance takes the unit normal distribution to its own.
pub fn square_root(matrix: Mat2) -> Mat2 {
    let root = matrix.determinant().max(0.0).sqrt();
    (matrix + Mat2::IDENTITY * root) / (matrix.x_axis.x + matrix.y_axis.y + 2.0 * root).sqrt()
}

/// The index of the weight in which `place` lies, if they are laid end to end from 0.
pub fn weighted_index<T: SubAssign + PartialOrd + Default>(
    mut weights: impl Iterator<Item = T>,
    mut place: T,
) -> Option<usize> {
    weights.position(|weight| {
        place -= weight;
        place < T::default()
    })
}

/// The value up to which this share of the weight lies, among pairs of a value and its weight in rising order.
pub fn weighted_quantile(sorted: &[(f32, f32)], share: f32) -> Option<f32> {
    let mut left = share * sorted.iter().map(|&(_, weight)| weight).sum::<f32>();
    sorted.iter().find_map(|&(value, weight)| {
        left -= weight;
        (left <= 0.0).then_some(value)
    })
}

/// The middle one of some numbers, or 0 of none. They are left in another order.
pub fn median(values: &mut [f32]) -> f32 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1 }
}

/// 0 up to `low`, 1 from `high` on, and smooth between.
pub fn smoothstep([low, high]: [f32; 2], value: f32) -> f32 {
    let share = ((value - low) / (high - low)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The index of the first of the least distances, and that distance.
pub fn nearest(distances: impl Iterator<Item = f32>) -> Option<(usize, f32)> {
    distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
}

/// One round of k-means: each point joins the nearest centre, and each centre moves to the `mean` of its members,
/// which may be none. Returns the centre that each point joined.
pub fn k_means_round<Point: Copy, Centre>(
    points: &[Point],
    centres: &mut [Centre],
    distance: impl Fn(&Point, &Centre) -> f32,
    mean: impl Fn(&Centre, &[Point]) -> Centre,
) -> Vec<usize> {
    let (mut members, mut joined) = (vec![Vec::new(); centres.len()], Vec::new());
    for point in points {
        if let Some((index, _)) = nearest(centres.iter().map(|centre| distance(point, centre))) {
            members[index].push(*point);
            joined.push(index);
        }
    }
    centres.iter_mut().zip(members).for_each(|(centre, members)| *centre = mean(centre, &members));
    joined
}

/// So many colours that stand for some weighted ones, by k-means, and which of them stands for each.
pub fn cluster_colors(colors: &[(Vec3, f32)], first: Vec3, count: usize) -> (Vec<Vec3>, Vec<usize>) {
    const ROUNDS: usize = 12;
    let distance = |&(color, _): &(Vec3, f32), centre: &Vec3| centre.distance_squared(color);
    // Each new centre starts at the colour that the earlier ones serve worst.
    let mut centres = vec![first];
    while centres.len() < count {
        let error = |it: &(Vec3, f32)| {
            it.1 * centres.iter().map(|centre| distance(it, centre)).fold(f32::MAX, f32::min)
        };
        centres
            .push(colors.iter().max_by(|a, b| error(a).total_cmp(&error(b))).map_or(first, |worst| worst.0));
    }
    let mean = |&old: &Vec3, members: &[(Vec3, f32)]| {
        let sum: Vec4 = members.iter().map(|&(color, weight)| weight * color.extend(1.0)).sum();
        if sum.w > 0.0 { sum.truncate() / sum.w } else { old }
    };
    let joined = (0..ROUNDS).fold(Vec::new(), |_, _| k_means_round(colors, &mut centres, distance, mean));
    (centres, joined)
}

/// The brightness of an sRGB-encoded colour, with the weights of Rec. 601.
pub fn luma(color: impl Into<Vec3A>) -> f32 {
    color.into().dot(Vec3A::new(0.299, 0.587, 0.114))
}

/// The angle between the seeds of a sunflower, which spreads any number evenly: `π (3 − √5)`.
pub const GOLDEN_ANGLE: f32 = std::f32::consts::PI * (3.0 - 2.236_068);

/// Point number `index`, of so many that are spread evenly over a disc.
pub fn sunflower(index: usize, count: usize, radius: f32) -> Vec2 {
    radius * (index as f32 / count as f32).sqrt() * Vec2::from_angle(GOLDEN_ANGLE * index as f32)
}

/// The number of [`disc_taps`].
pub const DISC_TAPS: usize = 24;

/// Points that are spread evenly over a disc, at which to read a picture under it.
pub fn disc_taps(centre: Vec2, radius: f32) -> [Vec2; DISC_TAPS] {
    static UNIT: LazyLock<[Vec2; DISC_TAPS]> =
        LazyLock::new(|| std::array::from_fn(|index| sunflower(index, DISC_TAPS, 1.0)));
    UNIT.map(|tap| centre + radius * tap)
}
