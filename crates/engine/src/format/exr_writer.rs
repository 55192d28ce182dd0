//! Writes an OpenEXR picture piece by piece, so that a large one is never all in memory.

use std::collections::HashMap;
use std::io::{Seek, Write};

use bevy_math::UVec2;
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::math::{RoundingMode, Vec2};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LevelMode, LineOrder, SampleType, TileDescription};
use exr::meta::header::{Header, LayerAttributes};
use exr::prelude::Compression;

use crate::error::{FlameError, Result, ensure};

/// The side of the file's tiles. A row of one fits the bits of a `u64`.
const SIDE: u32 = 64;
const CHANNELS: usize = 4;

/// One of the file's tiles, of which only some pixels have come.
struct Tile {
    /// As the file has them: row by row, and within a row channel by channel.
    samples: Vec<f32>,
    /// For each row, a bit for each pixel that has come.
    filled: Vec<u64>,
}

/// Takes the pieces of a picture in any order, and writes each tile of the file as soon as it is whole.
pub struct ExrTiles<'a> {
    size: UVec2,
    /// By their index, which counts row by row.
    unfinished: HashMap<usize, Tile>,
    is_written: Vec<bool>,
    write: &'a mut dyn FnMut(usize, UncompressedBlock) -> exr::error::UnitResult,
}

fn in_exr(vector: UVec2) -> Vec2<usize> {
    Vec2(vector.x as usize, vector.y as usize)
}

/// Writes a picture of this size, all of which `fill` must add.
///
/// # Errors
/// If `fill` or the file fails.
pub fn write_exr(
    size: UVec2,
    file: &mut (impl Write + Seek),
    fill: impl FnOnce(&mut ExrTiles) -> Result<()>,
) -> Result<()> {
    // The format wants them in the order of the alphabet.
    let channels = ["A", "B", "G", "R"].map(|name| ChannelDescription::named(name, SampleType::F32));
    let tiles = BlockDescription::Tiles(TileDescription {
        tile_size: in_exr(UVec2::splat(SIDE)),
        level_mode: LevelMode::Singular,
        rounding_mode: RoundingMode::Down,
    });
    let header = Header::new("".into(), in_exr(size), channels.into_iter().collect())
        .with_attributes(LayerAttributes::default())
        .with_encoding(Compression::RLE, tiles, LineOrder::Unspecified);
    let mut filling = Ok(());
    let writing = exr::block::write(file, [header].into_iter().collect(), true, |meta, chunks| {
        let is_written = vec![false; chunks.total_chunks_count()];
        let write = &mut |index: usize, block: UncompressedBlock| {
            chunks.write_chunk(index, block.compress_to_chunk(&meta.headers)?)
        };
        filling = fill(&mut ExrTiles { size, unfinished: HashMap::new(), is_written, write });
        Ok(())
    });
    filling.and(writing.map_err(FlameError::io))
}

impl ExrTiles<'_> {
    /// Adds a rectangle. `pixel` gives linear light with straight alpha, at a place within the rectangle.
    /// A pixel may be added more than once.
    ///
    /// # Errors
    /// If the file fails.
    pub fn add(&mut self, origin: UVec2, size: UVec2, pixel: impl Fn(u32, u32) -> [f32; 4]) -> Result<()> {
        let end = origin + size;
        ensure(end.cmple(self.size).all(), || "a tile lies outside the picture; this is a bug".into())?;
        let columns = self.size.x.div_ceil(SIDE) as usize;
        for row in origin.y / SIDE..end.y.div_ceil(SIDE) {
            for column in origin.x / SIDE..end.x.div_ceil(SIDE) {
                let (index, corner) =
                    (row as usize * columns + column as usize, SIDE * UVec2::new(column, row));
                if self.is_written[index] {
                    continue;
                }
                let extent = (self.size - corner).min(UVec2::splat(SIDE));
                let Vec2(width, height) = in_exr(extent);
                let blank =
                    || Tile { samples: vec![0.0; CHANNELS * width * height], filled: vec![0; height] };
                let mut tile = self.unfinished.remove(&index).unwrap_or_else(blank);
                let (from, to) = (origin.max(corner), end.min(corner + extent));
                for (x, y) in (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| (x, y))) {
                    let [red, green, blue, alpha] = pixel(x - origin.x, y - origin.y);
                    let Vec2(x, y) = in_exr(UVec2::new(x, y) - corner);
                    // OpenEXR's alpha is premultiplied.
                    for (channel, sample) in
                        [alpha, alpha * blue, alpha * green, alpha * red].iter().enumerate()
                    {
                        tile.samples[(CHANNELS * y + channel) * width + x] = *sample;
                    }
                    tile.filled[y] |= 1 << x;
                }
                if tile.filled.iter().any(|row| row.count_ones() < extent.x) {
                    self.unfinished.insert(index, tile);
                    continue;
                }
                let place = BlockIndex {
                    layer: 0,
                    level: Vec2(0, 0),
                    pixel_position: in_exr(corner),
                    pixel_size: in_exr(extent),
                };
                let data = bytemuck::cast_slice(&tile.samples).to_vec();
                (self.write)(index, UncompressedBlock { index: place, data }).map_err(FlameError::io)?;
                self.is_written[index] = true;
            }
        }
        Ok(())
    }
}
