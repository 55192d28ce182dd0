//! Quads: textures under affine maps, ready for either back end to draw.
//!
//! A bin of the target gathers the part of the source that falls on it, with a small grid of bilinear
//! *taps* along the map's two principal axes. There are more of them the more the map shrinks along an
//! axis. So a map that flattens the source into a line needs no inverse: its bins sum across the source.

use std::ops::Range;

use bevy_math::{DAffine2, DMat2, DVec2, UVec2, Vec2};
use bytemuck::{Pod, Zeroable};

use super::colors::ColorMap;
use super::outline::{self, Outline};
use super::texture::{Source, Texture};

/// The target is cut into squares of this side, each with a list of the quads that reach it.
pub const TILE: u32 = 32;
/// The time that it takes to set a quad up, and to add its taps to one bin, in taps.
pub const SETUP_TAPS: f64 = 400.0;
const BIN_TAPS: f64 = 2.0;
/// The time of a tap that takes the nearest texel, in bilinear ones.
const NEAREST_TAP: f64 = 0.5;
/// A sharpness that reads the finest level, with a tap for each texel. It copies and halves without loss.
pub const EXACT: f64 = 1e3;

/// Texels beyond its outline in which a texture can still hold something, or a tap still reach it.
const SPILL: f64 = 2.0;
/// A quad is at least this many bins wide, which bounds its taps.
const THINNEST: f64 = 0.04;
/// A quad that is shorter than this, in bins, is drawn as a dot. A sharper warp waits until it is shorter still.
const SHORTEST: f64 = 0.9;
/// A map that squeezes by more than this counts as squeezing by this, when a level is chosen for it.
const LARGEST_SQUEEZE: f64 = 16.0;

/// A source under a map, as one of the terms of a target.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub source: usize,
    /// From the source's plane to the target's.
    pub affine: DAffine2,
    pub colors: ColorMap,
    pub share: f64,
}

/// The singular value decomposition of a map.
#[derive(Clone, Copy, Debug)]
pub struct Axes {
    /// The factors by which it stretches most and least.
    pub long: f64,
    pub short: f64,
    /// Those two directions, as columns: before the map, and after it.
    from: DMat2,
    to: DMat2,
}

impl Axes {
    pub fn of(map: DMat2) -> Self {
        // As a map of complex numbers it is z → a·z + b·z̄.
        let a = 0.5 * DVec2::new(map.x_axis.x + map.y_axis.y, map.x_axis.y - map.y_axis.x);
        let b = 0.5 * DVec2::new(map.x_axis.x - map.y_axis.y, map.x_axis.y + map.y_axis.x);
        let (turning, mirroring) = (a.length(), b.length());
        // The two terms point the same way for the z whose square points like b/a.
        let square = b.rotate(a.with_y(-a.y)).normalize_or(DVec2::X);
        let from =
            (square + DVec2::X).try_normalize().filter(|_| square.x > -1.0 + 1e-12).unwrap_or(DVec2::Y);
        let to = (map * from).normalize_or(DVec2::X);
        let side = if turning >= mirroring { 1.0 } else { -1.0 };
        Self {
            long: turning + mirroring,
            short: (turning - mirroring).abs(),
            from: DMat2::from_cols(from, from.perp()),
            to: DMat2::from_cols(to, side * to.perp()),
        }
    }

    /// The size that a texel has under it: mostly its length. Detail along the long axis counts for a little
    /// less the more the map squeezes, as each bin then averages more of it away.
    pub fn texel_size(&self) -> f64 {
        let short = self.short.max(self.long.min(1.0) / LARGEST_SQUEEZE);
        (self.long.powi(3) * short).sqrt().sqrt()
    }

    /// The axes that the map takes to the target's own, if they serve. Taps along them cover just a bin's
    /// square, where others cover a square that is turned, and so blur a little. They are no longer
    /// perpendicular, so this takes more taps the more the map squeezes.
    fn upright(&self) -> Option<Self> {
        const LARGEST_SQUEEZE: f64 = 3.0;
        /// With fewer taps than this on a side, the texels blur more than a turned square does.
        const FEWEST_TAPS: f64 = 2.5;
        (self.long <= LARGEST_SQUEEZE * self.short && self.long * FEWEST_TAPS <= 1.0).then(|| {
            let inverse = self.from
                * DMat2::from_diagonal(DVec2::new(self.long, self.short).recip())
                * self.to.transpose();
            let (long, short) = (inverse.x_axis.length_recip(), inverse.y_axis.length_recip());
            Self {
                long,
                short,
                from: DMat2::from_cols(long * inverse.x_axis, short * inverse.y_axis),
                to: DMat2::IDENTITY,
            }
        })
    }

    /// Whether its taps have to be bilinear, at a level that is so many times `coarser`. Many taps across
    /// average the edges of texels away, unless those are magnified.
    fn is_bilinear(&self, coarser: f64) -> bool {
        const WIDEST_NEAREST: f64 = 0.25;
        const LONGEST_NEAREST: f64 = 2.0;
        coarser * self.short > WIDEST_NEAREST || coarser * self.long > LONGEST_NEAREST
    }

    /// How many levels below this one's is the level whose texels are nearest to `1 / sharpness`.
    fn levels_down(&self, sharpness: f64) -> u32 {
        (-(self.texel_size() * sharpness).log2()).round() as u32
    }
}

/// The most texels between two taps. Textures are smooth enough for more than 1.
fn tap_spacing(is_bilinear: bool, sharpness: f64) -> f64 {
    match is_bilinear {
        _ if sharpness >= EXACT => 1.0 + 1e-6,
        true => 1.5,
        false => 1.2,
    }
}

/// About how many bins of a target an outline covers under a map, or nothing if it misses them all.
pub fn covered(outline: &Outline, map: DAffine2, axes: &Axes, size: UVec2) -> Option<f64> {
    let (size, spill) = (size.as_dvec2(), 1.0 + SPILL * axes.short);
    let [low, high] = outline.bounds(map);
    let in_view = ((high + spill).min(size) - (low - spill).max(DVec2::ZERO)).max(DVec2::ZERO);
    // The same along the map's axes, which is far closer for a thin quad that lies at an angle.
    let turned = DAffine2::from_mat2(axes.to.transpose());
    let [own_low, own_high] = outline.bounds(turned * map);
    let corners = [DVec2::ZERO, size.with_x(0.0), size.with_y(0.0), size];
    let [view_low, view_high] = outline::bounds(corners.map(|corner| turned.transform_point2(corner)));
    let along = ((own_high + spill).min(view_high) - (own_low - spill).max(view_low)).max(DVec2::ZERO);
    let whole =
        outline.area() * map.matrix2.determinant().abs() + 2.0 * (own_high - own_low + 2.0).element_sum();
    let area = whole.min(in_view.element_product()).min(along.element_product());
    (area > 0.0 && map.is_finite()).then_some(area)
}

/// About how many taps a quad takes that covers so many bins, if its finest texels, `side` across, have
/// these axes.
pub fn taps(axes: &Axes, bins: f64, side: u32, sharpness: f64) -> f64 {
    let coarser = f64::from(1 << axes.levels_down(sharpness).min(side.ilog2()));
    let is_bilinear = axes.is_bilinear(coarser);
    let count = |factor: f64| {
        (tap_spacing(is_bilinear, sharpness) * coarser * factor).recip().ceil().min(f64::from(side) / coarser)
    };
    SETUP_TAPS
        + bins
            * (BIN_TAPS + count(axes.long) * count(axes.short) * if is_bilinear { 1.0 } else { NEAREST_TAP })
}

/// `Quad` in `shaders/warp.wgsl`. A bin's taps lie at `(a + i · along_step, b + j)`, for `i` below
/// `along_taps` and `j` below `across_taps`, in coordinates along two axes of the source.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Quad {
    /// For the bin in column `x` and row `y`, `a` is `along · (x, y, 1)` and `b` is `across · (x, y, 1)`.
    pub along: [f32; 3],
    /// A bin has no taps unless `a` is from 0 to this. A tap counts only if `b + j` is from 0 to that.
    pub along_end: f32,
    pub across: [f32; 3],
    pub across_end: f32,
    /// A tap lies at `origin + a · along_axis + b · across_axis`, in texels: from the centre of the first if
    /// it is bilinear, and else from its corner.
    pub along_axis: Vec2,
    pub across_axis: Vec2,
    pub origin: Vec2,
    pub along_step: f32,
    /// Tap `j` weighs `min(1, ramp · its distance from the nearer end)`: a bin, seen across the quad.
    pub ramp: f32,
    pub along_taps: u32,
    pub across_taps: u32,
    /// The source's width and height. Then the index of its first texel.
    pub size: UVec2,
    pub first: u32,
    /// The [`ColorMap`], with the quad's share and the weights of its taps in it.
    pub weight: f32,
    /// 0 if a tap takes the nearest texel.
    pub is_bilinear: u32,
    padding: f32,
    pub from_weight: [f32; 4],
    pub colors: [[f32; 4]; 4],
}

/// The bins for which `normal · (x, y) + offset` is from 0 to 1.
#[derive(Clone, Copy, Debug)]
struct Band {
    normal: Vec2,
    offset: f32,
}

/// The bins that a quad can reach: four bands that make an octagon.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// For each band, where it starts in row 0, how far that moves in each row, and its length.
    starts: [f32; 4],
    slopes: [f32; 4],
    lengths: [f32; 4],
    rows: [u32; 2],
}

impl Reach {
    fn new(bands: [Band; 4], rows: [u32; 2]) -> Self {
        // A level band is taken to slope a little, so that it has ends in every row.
        let per_column =
            bands.map(|band| band.normal.x.abs().max(1e-5 * band.normal.y.abs()).copysign(band.normal.x));
        Self {
            starts: std::array::from_fn(|at| {
                (f32::from(per_column[at] < 0.0) - bands[at].offset) / per_column[at]
            }),
            slopes: std::array::from_fn(|at| -bands[at].normal.y / per_column[at]),
            lengths: per_column.map(|step| step.abs().recip()),
            rows,
        }
    }

    /// The columns, of those given, that it reaches in any row from `top` to `bottom`.
    #[inline(always)]
    pub fn columns(&self, [top, bottom]: [u32; 2], within: Range<u32>) -> Range<u32> {
        let (mut first, mut last) = (within.start as f32, within.end as f32);
        for at in 0..4 {
            let [above, below] = [top, bottom].map(|row| self.starts[at] + self.slopes[at] * row as f32);
            first = first.max(above.min(below));
            last = last.min(above.max(below) + self.lengths[at]);
        }
        first.ceil() as u32..(last.floor() + 1.0).min(within.end as f32) as u32
    }

    /// The rows, of those given, that it reaches.
    pub fn rows(&self, within: Range<u32>) -> Range<u32> {
        self.rows[0].max(within.start)..self.rows[1].min(within.end)
    }
}

/// The taps along one axis, which may be so many bins apart: their `reach`.
struct Taps {
    count: f64,
    /// In bins, from one to the next.
    spacing: f64,
    ramp: f64,
    /// The sum of their weights.
    total: f64,
}

impl Taps {
    fn even(reach: f64) -> Self {
        let count = reach.recip().ceil();
        Self { count, spacing: count.recip(), ramp: 2.0, total: count }
    }

    /// Seen along a `direction`, a square is a trapezium. With any other shape, the brightness of a thin
    /// line would depend on where it passes between the bins' centres.
    fn trapezium(reach: f64, direction: DVec2) -> Self {
        if Self::even(reach).count <= 2.0 {
            return Self::even(reach);
        }
        let (width, slope) = (direction.abs().element_sum(), direction.abs().min_element());
        let count = (width / reach).ceil();
        let ramp = (width / count / slope).min(2.0);
        // The taps on each slope weigh ramp · (½, 1½, ...), and those between weigh 1.
        let sloping = (ramp.recip() + 0.5).floor().min((0.5 * count).floor());
        let middle = (count - 2.0 * sloping) * (0.5 * count * ramp).min(1.0);
        Self { count, spacing: width / count, ramp, total: ramp * sloping * sloping + middle }
    }

    /// How far the first lies from the bin's centre.
    fn reach(&self) -> f64 {
        0.5 * (self.count - 1.0) * self.spacing
    }
}

/// The level that suits a leaf, and the map from its texels, about the source's centre, to the target's bins.
fn choose_level(source: &Source, levels: usize, map: DAffine2, sharpness: f64) -> (Texture, Axes) {
    let levels = &source.levels[..levels.min(source.levels.len())];
    let (finest, dots_in_a_bin) = (levels.len() - 1, sharpness.round().clamp(1.0, 12.0));
    let mut axes = Axes::of(map.matrix2 * levels[finest].texel);
    if axes.long * source.outline.side() / levels[finest].texel < SHORTEST / dots_in_a_bin {
        // Upright, and with a whole number of them to a bin, a texel gives the bins about it exactly its sums.
        return (levels[0], Axes::of(DMat2::IDENTITY / dots_in_a_bin));
    }
    let level = levels[finest.saturating_sub(axes.levels_down(sharpness) as usize)];
    let coarser = level.texel / levels[finest].texel;
    axes.long *= coarser;
    axes.short = (axes.short * coarser).max(THINNEST * level.texel / source.outline.side()).min(axes.long);
    (level, axes.upright().unwrap_or(axes))
}

fn quad(
    leaf: &Leaf,
    source: &Source,
    levels: usize,
    target: &Texture,
    sharpness: f64,
) -> Option<(Quad, Reach)> {
    let map = target.to_texels() * leaf.affine;
    let (level, axes) = choose_level(source, levels, map, sharpness);
    // The coarsest level is one texel, which must not be lost between taps.
    let sharpness =
        if level.first == source.levels[0].first && source.levels.len() > 1 { EXACT } else { sharpness };
    let is_bilinear = axes.is_bilinear(1.0) || sharpness >= EXACT;
    let spacing = tap_spacing(is_bilinear, sharpness);
    let (along, across) =
        (Taps::even(spacing * axes.long), Taps::trapezium(spacing * axes.short, axes.to.y_axis));
    let (centre, factors) = (source.outline.centre(), DVec2::new(axes.long, axes.short));

    // The outline, and the centre of a bin, in texels along the source's axes from its centre.
    let to_axes =
        DAffine2::from_mat2(axes.from.inverse() / level.texel) * DAffine2::from_translation(-centre);
    let from_bins = DAffine2::from_mat2(DMat2::from_diagonal(factors.recip()) * axes.to.transpose())
        * DAffine2::from_translation(0.5 - map.transform_point2(centre));
    let reach = DVec2::new(along.reach(), across.reach()) / factors;
    let [low, high] = source.outline.bounds(to_axes);
    // The sine of the angle between the axes.
    let opening = axes.from.determinant().abs();
    let (low, high) = (low - SPILL / opening - reach, high + SPILL / opening + reach);
    let diagonals = DAffine2::from_mat2(DMat2::from_cols(DVec2::ONE, DVec2::new(1.0, -1.0)));
    let [diagonal_low, diagonal_high] = source.outline.bounds(diagonals * to_axes);
    let spill = 1.5 * SPILL / opening.powi(2) + reach.element_sum();
    let bands = |from_bins: DAffine2, low: DVec2, high: DVec2| {
        let shares =
            DAffine2::from_scale((high - low).recip()) * DAffine2::from_translation(-low) * from_bins;
        [0, 1].map(|axis| Band {
            normal: shares.matrix2.row(axis).as_vec2(),
            offset: shares.translation[axis] as f32,
        })
    };
    let [first, second] = bands(from_bins, low, high);
    let [third, fourth] = bands(diagonals * from_bins, diagonal_low - spill, diagonal_high + spill);
    let corners = [low, low.with_x(high.x), low.with_y(high.y), high];
    let to_bins = DAffine2::from_mat2_translation(
        axes.to * DMat2::from_diagonal(factors),
        map.transform_point2(centre) - 0.5,
    );
    let [top, bottom] = outline::bounds(corners.map(|corner| to_bins.transform_point2(corner)));
    let rows = [top.y.ceil() as u32, ((bottom.y + 1.0) as u32).min(target.size.y)];

    // From here on `a` and `b` are those of a bin's first tap, counted from where taps can start to matter.
    let (start, step) = (DVec2::new(low.x - reach.x, low.y + reach.y), across.spacing / axes.short);
    let to_taps = DAffine2::from_scale(DVec2::new(1.0, step.recip()))
        * DAffine2::from_translation(-reach - start)
        * from_bins;
    let row = |axis: usize| to_taps.matrix2.row(axis).extend(to_taps.translation[axis]).as_vec3().to_array();
    let gain = (opening * leaf.share / (factors.element_product() * along.total * across.total)) as f32;
    let quad = Quad {
        along: row(0),
        along_end: (high.x - low.x) as f32,
        across: row(1),
        across_end: ((high.y - reach.y - start.y) / step) as f32,
        along_axis: axes.from.x_axis.as_vec2(),
        across_axis: (step * axes.from.y_axis).as_vec2(),
        origin: (level.to_texels().transform_point2(centre) - 0.5 * f64::from(is_bilinear)
            + axes.from * start)
            .as_vec2(),
        along_step: (along.spacing / axes.long) as f32,
        ramp: across.ramp as f32,
        along_taps: along.count as u32,
        across_taps: across.count as u32,
        size: level.size,
        first: level.first,
        weight: gain * leaf.colors.weight,
        is_bilinear: is_bilinear.into(),
        padding: 0.0,
        from_weight: (gain * leaf.colors.from_weight).to_array(),
        colors: (gain * leaf.colors.colors).to_cols_array_2d(),
    };
    let is_seen = rows[0] < rows[1] && bottom.x >= 0.0 && top.x <= f64::from(target.size.x);
    (is_seen && to_taps.is_finite() && gain.is_finite())
        .then(|| (quad, Reach::new([first, second, third, fourth], rows)))
}

/// The quads of one target, sorted into its tiles.
pub struct Raster {
    pub size: UVec2,
    pub quads: Vec<Quad>,
    pub reaches: Vec<Reach>,
    /// For each tile, row by row, where its list starts, and then where the last ends. After that the
    /// lists, of indices into `quads`.
    pub lists: Vec<u32>,
}

impl Raster {
    /// It reads only so many `levels` of each source, and multiplies all sums by `factor`.
    pub fn new(
        leaves: &[Leaf],
        sources: &[Source],
        levels: usize,
        target: &Texture,
        sharpness: f64,
        factor: f64,
    ) -> Self {
        let quad = |leaf: &Leaf| {
            let scaled = Leaf { share: factor * leaf.share, ..*leaf };
            quad(&scaled, &sources[leaf.source], levels, target, sharpness)
        };
        let (quads, reaches): (Vec<Quad>, Vec<Reach>) = leaves.iter().filter_map(quad).unzip();
        let tiles = (target.size + TILE - 1) / TILE;
        // For each quad and row of tiles, the tiles that it reaches.
        let mut runs: Vec<(u32, Range<u32>)> = Vec::new();
        for (index, reach) in (0..).zip(&reaches) {
            for row in reach.rows[0] / TILE..reach.rows[1].div_ceil(TILE) {
                let rows = reach.rows(row * TILE..(row + 1) * TILE);
                let columns = reach.columns([rows.start, rows.end - 1], 0..target.size.x);
                if !columns.is_empty() {
                    let first = row * tiles.x;
                    runs.push((index, first + columns.start / TILE..first + columns.end.div_ceil(TILE)));
                }
            }
        }
        // A counting sort, which keeps each tile's quads in their order.
        let mut lists = vec![0; tiles.element_product() as usize + 1];
        runs.iter().flat_map(|(_, run)| run.clone()).for_each(|tile| lists[tile as usize] += 1);
        let mut end = lists.len() as u32;
        for count in &mut lists {
            end += *count;
            *count = end;
        }
        lists.resize(end as usize, 0);
        for (index, run) in runs.into_iter().rev() {
            for tile in run {
                lists[tile as usize] -= 1;
                let place = lists[tile as usize] as usize;
                lists[place] = index;
            }
        }
        Self { size: target.size, quads, reaches, lists }
    }

    /// The quads that reach the tile in this column and row.
    pub fn list(&self, column: u32, row: u32) -> &[u32] {
        let tile = (row * self.size.x.div_ceil(TILE) + column) as usize;
        &self.lists[self.lists[tile] as usize..self.lists[tile + 1] as usize]
    }
}
