//! Cuts a picture that is too large for a back end into tiles. Each tile draws the same samples and
//! keeps those that fall on it, so the tiles join without a seam. A warp draws only what is in the tile.

use std::sync::Arc;

use bevy_math::UVec2;

use super::draft::Draft;
use super::framing::FramedTile;
use crate::error::{FlameError, Result};
use crate::graph::Layout;
use crate::plan::{Grid, Region};

#[derive(Clone)]
pub(super) struct Tile {
    /// What is drawn of the layers: `shown` or what a graph reads for that, and the margin that those pixels depend on.
    pub region: Region,
    pub shown: Region,
    pub grids: Arc<[Grid]>,
    pub layout: Option<Arc<Layout>>,
}

/// Where no samples are repeated, a tile has at most this many bins, which holds 1920×1080. Larger ones
/// would only take more memory.
const EXACT_TILE_BINS: usize = 2_200_000;

/// The fewest tiles of which no layer has more than `most_bins`.
pub(super) fn cut(draft: &Draft, mut most_bins: usize, is_first_look: bool) -> Result<Vec<Tile>> {
    let (size, grids) = (draft.camera.size, &draft.grids);
    let over = |region: Region| grids.iter().map(|grid| Grid { region, ..grid.clone() }).collect();
    if let Some(framing) = &draft.framing {
        let tile = |&FramedTile { shown, region, ref layout }| Tile {
            region,
            shown,
            grids: over(region),
            layout: Some(layout.clone()),
        };
        return Ok(framing.tiles.iter().map(tile).collect());
    }
    let margin = UVec2::splat(grids.iter().map(Grid::margin).max().unwrap_or(0));
    if draft.samples == 0 && !is_first_look {
        // Margins and gutters must stay a small part of a tile.
        let border = |grid: &Grid| (margin.x * grid.oversample + grid.gutter + 16 * grid.oversample) as usize;
        most_bins =
            most_bins.min(EXACT_TILE_BINS.max((8 * grids.iter().map(border).max().unwrap_or(0)).pow(2)));
    }
    let fits = |side: UVec2| {
        let region = Region::whole((side + 2 * margin).min(size));
        region.area() <= most_bins
            && grids.iter().all(|grid| Grid { region, ..grid.clone() }.bin_count() <= most_bins)
    };
    let side_for = |counts: UVec2| (size + counts - 1) / counts;
    let mut counts = UVec2::ONE;
    while !fits(side_for(counts)) {
        let side = side_for(counts);
        if side.max_element() <= 16 {
            return Err(too_wide());
        }
        counts += if side.x > side.y { UVec2::X } else { UVec2::Y };
    }
    let side = side_for(counts);
    let tile = |shown: Region| {
        let start = shown.origin.saturating_sub(margin);
        let region = Region { origin: start, size: (shown.origin + side + margin).min(size) - start };
        Tile { region, shown, grids: over(region), layout: None }
    };
    Ok(regions(size, side).map(tile).collect())
}

/// The parts of a picture of this `size`, row by row. Those at its far edges may be smaller than `side`.
pub(super) fn regions(size: UVec2, side: UVec2) -> impl Iterator<Item = Region> {
    let row = move |y: u32| (0..size.x).step_by(side.x as usize).map(move |x| UVec2::new(x, y));
    (0..size.y)
        .step_by(side.y as usize)
        .flat_map(row)
        .map(move |origin| Region { origin, size: side.min(size - origin) })
}

pub(super) fn too_wide() -> FlameError {
    FlameError::Backend("a filter or the tone's scale reaches too far for this back end at this size".into())
}
