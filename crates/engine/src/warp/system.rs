//! A flame whose generators are all affine, and what follows from that in closed form: where its samples
//! can lie, and their mean colour.

use bevy_math::{DAffine2, DVec2, Vec4};

use super::Obstacle;
use super::colors::{Gradient, NODES, Tint, TypicalFitter};
use super::outline::{CORNERS, DIRECTIONS, Outline};
use crate::plan::FARTHEST;

/// The most rounds of a search that converges as fast as the flame forgets.
const MOST_ROUNDS: usize = 5000;

const UNBOUNDED: Obstacle = "its maps do not shrink it into a bounded shape";

/// One term of a density: another density, moved and tinted.
#[derive(Clone, Copy, Debug)]
pub struct AffineMap {
    /// The index of the density that is moved.
    pub source: usize,
    pub affine: DAffine2,
    pub tint: Tint,
    /// Its share of the samples.
    pub share: f64,
}

impl AffineMap {
    /// The term that `inner`, a term of this one's source, gives through this one.
    pub fn after(&self, inner: &Self) -> Self {
        Self {
            source: inner.source,
            affine: self.affine * inner.affine,
            tint: self.tint.after(inner.tint),
            share: self.share * inner.share,
        }
    }

    pub fn area_factor(&self) -> f64 {
        self.affine.matrix2.determinant().abs()
    }
}

/// The terms of the picture. Their shares include the generators' opacities.
pub type Root = Vec<AffineMap>;

pub struct AffineSystem {
    pub(super) root: Root,
    /// The terms of each density, whose shares sum to 1. There is one density, or with transitions (xaos)
    /// one for each generator: that of the points which it is applied to.
    pub(super) densities: Vec<Vec<AffineMap>>,
    pub(super) gradient: Option<Gradient>,
    /// With a palette, one for each density.
    pub(super) fitters: Vec<TypicalFitter>,
    pub(super) outlines: Vec<Outline>,
    pub(super) mean_colors: Vec<Vec4>,
}

/// The farthest point that is known in one direction, and the share of the samples that lie about it.
#[derive(Clone, Copy)]
struct Extreme {
    point: DVec2,
    share: f64,
}

type Extremes = [Extreme; CORNERS];
/// How far something reaches in each of the directions.
type Reaches = [f64; CORNERS];

impl AffineSystem {
    /// Outliers with less than the `faintest` share of the samples may be left out.
    pub fn new(
        root: Root,
        densities: Vec<Vec<AffineMap>>,
        gradient: Option<Gradient>,
        faintest: f64,
    ) -> Result<Self, Obstacle> {
        let outlines = outlines(&densities, faintest).ok_or(UNBOUNDED)?;
        let mean_colors = mean_colors(&densities, gradient.is_some());
        let fitters =
            gradient.iter().flat_map(|_| typical_positions(&densities)).map(TypicalFitter::held_to).collect();
        Ok(Self { root, densities, gradient, fitters, outlines, mean_colors })
    }

    /// How many times its maps cover a density, on average; at least 1. Above that, detail blurs itself.
    pub(super) fn overlap(&self) -> f64 {
        let overlap = |terms: &Vec<AffineMap>| terms.iter().map(AffineMap::area_factor).sum::<f64>();
        (self.densities.iter().map(overlap).sum::<f64>() / self.densities.len() as f64).max(1.0)
    }
}

/// The mean point of each density, if they have one.
fn means(densities: &[Vec<AffineMap>]) -> Option<Vec<DVec2>> {
    let mut means = vec![DVec2::ZERO; densities.len()];
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for (index, terms) in densities.iter().enumerate() {
            let part = |term: &AffineMap| term.share * term.affine.transform_point2(means[term.source]);
            let mean: DVec2 = terms.iter().map(part).sum();
            is_settled &= mean.distance(means[index]) <= 1e-9 * (1e-3 + mean.length());
            means[index] = mean;
        }
        if is_settled {
            return Some(means).filter(|means| means.iter().all(|mean| mean.is_finite()));
        }
    }
    None
}

/// For each density, the palette positions in the middles of equal shares of its samples.
fn typical_positions(densities: &[Vec<AffineMap>]) -> impl Iterator<Item = [f32; NODES]> {
    /// So many histories are followed back for each position, until this little of what came before is kept, or
    /// for at most so many steps.
    const HISTORIES: usize = 7;
    const FORGOTTEN: f32 = 1e-4;
    const MOST_STEPS: usize = 256;
    /// Irrational, so that no history falls on the border between two terms.
    const OFFSET: f64 = std::f64::consts::FRAC_1_SQRT_2;
    let running_sum = |sum: &mut f64, term: &AffineMap| {
        *sum += term.share;
        Some(*sum)
    };
    let ends: Vec<Vec<f64>> =
        densities.iter().map(|terms| terms.iter().scan(0.0, running_sum).collect()).collect();
    (0..densities.len()).map(move |density| {
        let position = |history: usize| {
            // One number picks a term, and its place within that term's share picks the next. Even steps of it give
            // each history its fair share, with less noise than random ones would.
            let start = (history as f64 + OFFSET) / (HISTORIES * NODES) as f64;
            let (mut place, mut source, mut tint) = (start, density, Tint::NONE);
            for _ in 0..MOST_STEPS {
                let index = ends[source].partition_point(|&end| end < place);
                let Some(term) = densities[source].get(index).filter(|_| tint.kept > FORGOTTEN) else {
                    break;
                };
                place = (ends[source][index] - place) / term.share;
                (source, tint) = (term.source, tint.after(term.tint));
            }
            // A chain starts anywhere in the palette.
            tint.added.x + tint.kept * (2.0 * start as f32 - 1.0)
        };
        let mut all: [f32; HISTORIES * NODES] = std::array::from_fn(position);
        all.sort_unstable_by(f32::total_cmp);
        std::array::from_fn(|node| all[node * HISTORIES + HISTORIES / 2])
    })
}

fn mean_colors(densities: &[Vec<AffineMap>], has_palette: bool) -> Vec<Vec4> {
    // As a chain starts: clear, or anywhere in the palette.
    let start = if has_palette { Vec4::new(0.0, 1.0 / 3.0, 0.0, 1.0 / 5.0) } else { Vec4::ZERO };
    let mut means = vec![start; densities.len()];
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for (index, terms) in densities.iter().enumerate() {
            let part = |term: &AffineMap| {
                let map = term.tint.on_sums(has_palette);
                term.share as f32 * (map.colors * means[term.source] + map.from_weight)
            };
            let mean: Vec4 = terms.iter().map(part).sum();
            is_settled &= mean.abs_diff_eq(means[index], 1e-6);
            means[index] = mean;
        }
        if is_settled {
            break;
        }
    }
    means
}

fn reaches(extremes: &Extremes) -> Reaches {
    std::array::from_fn(|index| extremes[index].point.dot(DIRECTIONS[index]))
}

/// A learned flame often has a few maps that throw a few samples far out, or without bound. Its outline is
/// that of all samples only if that is not much larger than the outline of those that can be seen.
fn outlines(densities: &[Vec<AffineMap>], faintest: f64) -> Option<Vec<Outline>> {
    const LARGEST_WASTE: f64 = 1.25;
    /// The search keeps one point for each direction, and so misses what bulges between two.
    const MARGIN: f64 = 0.02;
    let start = |&point: &DVec2| [Extreme { point, share: 1.0 }; CORNERS];
    let seen = grow(densities, means(densities)?.iter().map(start).collect(), faintest)?;
    let seen: Vec<Reaches> = seen.iter().map(reaches).collect();
    let with_margin = |own: &Reaches| {
        let width = |index: usize| own[index] + own[(index + CORNERS / 2) % CORNERS];
        Outline::reaching(std::array::from_fn(|index| own[index] + MARGIN * width(index)))
    };
    let longest = seen.iter().map(|&own| Outline::reaching(own).side()).fold(0.0, f64::max);
    enclose(densities, seen.clone(), LARGEST_WASTE * longest)
        .or_else(|| Some(seen.iter().map(with_margin).collect()))
}

/// Grows polygons until each holds the images of its sources, and so every sample. Nothing, if one gets
/// longer than allowed.
fn enclose(densities: &[Vec<AffineMap>], mut all: Vec<Reaches>, longest: f64) -> Option<Vec<Outline>> {
    /// A polygon that has to grow does so by this share of its side more, so that it passes its limit and rests.
    const OVERSHOOT: f64 = 2e-3;
    let directions = &*DIRECTIONS;
    let mut outlines: Vec<Outline> = all.iter().copied().map(Outline::reaching).collect();
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for (index, terms) in densities.iter().enumerate() {
            let mut needed = all[index];
            for point in terms
                .iter()
                .flat_map(|term| outlines[term.source].corners.map(|at| term.affine.transform_point2(at)))
            {
                for (reach, direction) in needed.iter_mut().zip(directions) {
                    let own = point.dot(*direction);
                    *reach = if own > *reach { own } else { *reach };
                }
            }
            let extra = OVERSHOOT * outlines[index].side();
            for (reach, needed) in
                all[index].iter_mut().zip(needed).filter(|(reach, needed)| *needed > **reach)
            {
                (*reach, is_settled) = (needed + extra, false);
            }
            outlines[index] =
                Some(Outline::reaching(all[index])).filter(|outline| outline.side() <= longest)?;
        }
        if is_settled {
            return Some(outlines);
        }
    }
    None
}

/// Moves the extremes out through the maps until they rest, or are fainter than `faintest`.
fn grow(densities: &[Vec<AffineMap>], mut all: Vec<Extremes>, faintest: f64) -> Option<Vec<Extremes>> {
    const AT_REST: f64 = 1e-4;
    let directions = &*DIRECTIONS;
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for (index, terms) in densities.iter().enumerate() {
            let mut own = all[index];
            let before = reaches(&own);
            let mut reaches = before;
            for term in terms {
                for from in all[term.source].iter().filter(|from| term.share * from.share >= faintest) {
                    let point = term.affine.transform_point2(from.point);
                    let is_farther = |at: usize| point.dot(directions[at]) > reaches[at];
                    if (0..CORNERS).fold(false, |any, at| any | is_farther(at)) {
                        for ((extreme, reach), direction) in own.iter_mut().zip(&mut reaches).zip(directions)
                        {
                            if point.dot(*direction) > *reach {
                                *reach = point.dot(*direction);
                                *extreme = Extreme { point, share: term.share * from.share };
                            }
                        }
                    }
                }
            }
            let side = Some(Outline::reaching(reaches).side()).filter(|&side| side <= FARTHEST.into())?;
            is_settled &= reaches.iter().zip(before).all(|(now, before)| now - before <= AT_REST * side);
            all[index] = own;
        }
        if is_settled {
            return Some(all);
        }
    }
    None
}
