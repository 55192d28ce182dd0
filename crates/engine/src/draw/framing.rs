//! Frames a drawing that has a graph. Its layers are drawn wherever the graph reads them, which may be far from what is
//! shown, and so they get a camera of their own.

use std::sync::Arc;

use bevy_math::{DVec2, IVec2, UVec2};

use super::Camera;
use super::subject::Subject;
use super::tiles::{regions, too_wide};
use crate::error::Result;
use crate::graph::{GraphPlan, Layout, Sources, TexelRect, Viewport};
use crate::model::limits;
use crate::plan::{Grid, Region};

/// The layers' texels come in squares of this side, so that their buffers last while a distortion moves.
const GRAIN: i32 = 32;
/// Each tile repeats all samples. Rather than have so many times the tiles that the picture alone would need, the layers
/// are drawn coarser.
const MOST_EXTRA_TILES: usize = 16;
/// Each try has texels of twice the area. So many bring the deepest zoom into any buffer.
const TRIES: i32 = 96;
/// A first look has no time for feedback to settle in full.
const ROUGH_SETTLING: u32 = 8;

pub(super) struct FramedTile {
    /// Its part of the picture.
    pub shown: Region,
    /// The part of the layers' own picture that it needs.
    pub region: Region,
    pub layout: Arc<Layout>,
}

pub(super) struct Framing {
    /// That of the layers. Its pixels lie on those of the picture, unless they are coarser.
    pub camera: Camera,
    /// The size of the picture.
    pub size: UVec2,
    pub tiles: Vec<FramedTile>,
}

/// One try at a framing.
struct Framer<'a> {
    graph: &'a GraphPlan,
    numbers: &'a [f32],
    whole: Layout,
    /// The texels that the layers' camera sees.
    seen: TexelRect,
    grids: Vec<Grid>,
    most_bins: usize,
}

impl Framing {
    /// `grids` gives those of the layers for a camera. One that `is_rough` has a single tile.
    pub fn new(
        subject: &Subject,
        graph: &GraphPlan,
        picture: Camera,
        is_rough: bool,
        grids: impl Fn(&Camera) -> Vec<Grid>,
    ) -> Result<Self> {
        let (sources, numbers) = (Sources::of(subject.artwork()), graph.numbers(subject.own_numbers()));
        let all = Region::whole(picture.size);
        for coarseness in (0..TRIES).map(|halvings| (0.5 * f64::from(halvings)).exp2()) {
            let viewport = Viewport { camera: picture.affine(), size: picture.size, coarseness };
            let mut whole = graph.whole_layout(&sources, &numbers, viewport);
            whole.settling = if is_rough { ROUGH_SETTLING } else { whole.settling };
            let in_view = TexelRect {
                start: IVec2::ZERO,
                end: (picture.size.as_dvec2() / coarseness).ceil().as_ivec2(),
            };
            let needed = graph.layers_rect(&graph.tile_layout(&whole, &numbers, all.into()));
            let seen = match needed
                .filter(|&needed| needed.union(in_view) != in_view)
                .zip(graph.layers_rect(&whole))
            {
                Some((needed, domain)) => needed.shrunk(GRAIN).grown(GRAIN).within(domain),
                None => in_view,
            };
            if u64::from(seen.size().max_element()) > limits::PICTURE_SIDE {
                continue;
            }
            let camera = if seen == all.into() && coarseness == 1.0 {
                picture
            } else {
                camera_of(seen, viewport, picture)
            };
            let framer = Framer {
                graph,
                numbers: &numbers,
                whole,
                seen,
                grids: grids(&camera),
                most_bins: subject.most_bins,
            };
            let most_tiles =
                if is_rough { 1 } else { MOST_EXTRA_TILES * all.area().div_ceil(subject.most_bins) };
            if let Some(tiles) = framer.cut(picture.size, most_tiles) {
                return Ok(Self { camera, size: picture.size, tiles });
            }
        }
        Err(too_wide())
    }

    /// What it costs to run the graph once for every tile.
    pub fn cost(&self, graph: &GraphPlan) -> f64 {
        self.tiles.iter().map(|tile| graph.cost(&tile.layout)).sum()
    }
}

/// The camera whose pixels are these texels.
fn camera_of(seen: TexelRect, viewport: Viewport, picture: Camera) -> Camera {
    let middle: DVec2 = 0.5 * viewport.coarseness * (seen.start + seen.end).as_dvec2();
    let side = viewport.coarseness * f64::from(seen.size().max_element());
    Camera {
        center: viewport.to_pixels().inverse().transform_point2(middle),
        zoom: picture.zoom * f64::from(picture.size.max_element()) / side,
        size: seen.size(),
    }
}

impl Framer<'_> {
    /// About the fewest tiles that all fit, unless those are too many.
    fn cut(&self, size: UVec2, most_tiles: usize) -> Option<Vec<FramedTile>> {
        let mut counts = UVec2::ONE;
        while counts.element_product() as usize <= most_tiles {
            let side = (size + counts - 1) / counts;
            if let Some(tiles) = regions(size, side).map(|shown| self.tile(shown, size)).collect() {
                return Some(tiles);
            }
            let axis = usize::from(side.y > side.x);
            counts[axis] += 1 + counts[axis] / 4;
        }
        None
    }

    /// Nothing, if it does not fit.
    fn tile(&self, shown: Region, size: UVec2) -> Option<FramedTile> {
        // A transparent pixel is stored with its neighbours' colour.
        let wanted = TexelRect::from(shown).widened(IVec2::ONE).within(Region::whole(size).into());
        let mut layout = self.graph.tile_layout(&self.whole, self.numbers, wanted);
        let margin = IVec2::splat(self.grids.iter().map(Grid::margin).max().unwrap_or(0) as i32);
        // A small back end cannot spare whole squares.
        let grain = GRAIN.min((self.most_bins.isqrt() / 32).max(1) as i32);
        let needed =
            self.graph.layers_rect(&layout).unwrap_or(TexelRect { start: IVec2::ZERO, end: IVec2::ONE });
        let rect = needed.widened(margin).shrunk(grain).grown(grain).within(self.seen);
        self.graph.place_layers(&mut layout, rect);
        let region = Region { origin: (rect.start - self.seen.start).as_uvec2(), size: rect.size() };
        // A texel takes half the bytes of a bin.
        let texels: u64 = layout.sheets[..self.graph.shown()].iter().map(|sheet| sheet.rect.area()).sum();
        let fits = texels <= 2 * self.most_bins as u64
            && wanted.area() <= self.most_bins as u64
            && self.grids.iter().all(|grid| Grid { region, ..grid.clone() }.bin_count() <= self.most_bins);
        fits.then(|| FramedTile { shown, region, layout: Arc::new(layout) })
    }
}
