//! Where each texture lies: the size of its texels, and the part of the plane that is needed of it.
//!
//! A tile's needs go up the wires. A blur adds a margin, and a distortion asks for [bounds](super::bounds) on where it
//! reads. Texels have the same places in every tile, so tiles join without a seam.

use bevy_math::{DAffine2, DVec2, IVec2, UVec2, Vec4};

use super::bounds::{self, Interval};
use super::structure::covering;
use super::{Blur, GraphPlan, Purpose, Stage, Step, Texture};
use crate::model::{Artwork, GraphFrame, NodePicture};
use crate::plan::{Region, cost};

/// A drawing blurs a copy that is shrunk until the deviation is at most so many of its texels.
const WIDEST_BLUR: f64 = 4.0;
/// A stage's bounds are found in so many pieces along each side, as those of a large piece are slack.
const PIECES: u32 = 8;

/// A rectangle of texels, from `start` up to but without `end`. It may reach beyond the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexelRect {
    pub start: IVec2,
    pub end: IVec2,
}

impl From<Region> for TexelRect {
    fn from(region: Region) -> Self {
        Self { start: region.origin.as_ivec2(), end: (region.origin + region.size).as_ivec2() }
    }
}

impl TexelRect {
    /// Far past any texture, yet sums of such do not overflow.
    const FARTHEST: f64 = (1 << 28) as f64;

    /// The one that holds what an affine makes of a box, once its edges have moved out by `margin`.
    fn around(affine: DAffine2, least: DVec2, most: DVec2, margin: f64) -> Self {
        let centre = affine.transform_point2(0.5 * (least + most));
        let reach = affine.matrix2.abs() * (0.5 * (most - least)) + margin;
        let whole = |corner: DVec2| {
            corner.max(DVec2::splat(-Self::FARTHEST)).min(DVec2::splat(Self::FARTHEST)).as_ivec2()
        };
        let start = whole((centre - reach).floor());
        Self { start, end: whole((centre + reach).ceil()).max(start + 1) }
    }

    pub fn size(self) -> UVec2 {
        (self.end - self.start).as_uvec2()
    }

    pub fn area(self) -> u64 {
        self.size().as_u64vec2().element_product()
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Its part in `outer`; or, if it has none, the texels of that which are nearest.
    #[must_use]
    pub fn within(self, outer: Self) -> Self {
        let start = self.start.clamp(outer.start, outer.end - 1);
        Self { start, end: self.end.clamp(start + 1, outer.end) }
    }

    #[must_use]
    pub fn widened(self, margin: IVec2) -> Self {
        Self { start: self.start - margin, end: self.end + margin }
    }

    /// The squares of this side that it touches.
    #[must_use]
    pub fn shrunk(self, side: i32) -> Self {
        let side = IVec2::splat(side);
        Self { start: self.start.div_euclid(side), end: (self.end + side - 1).div_euclid(side) }
    }

    /// The other way from [`shrunk`](Self::shrunk).
    #[must_use]
    pub fn grown(self, side: i32) -> Self {
        let side = IVec2::splat(side);
        Self { start: self.start.saturating_mul(side), end: self.end.saturating_mul(side) }
    }
}

/// The texels of one texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sheet {
    /// From the graph's space to that in which texel `(i, j)` has its centre at `(i + ½, j + ½)`.
    pub to_texels: DAffine2,
    pub rect: TexelRect,
    /// A texel is the mean of a square of this side: of the source's texels for a blur, and of its pixels for a picture.
    pub shrink: u32,
}

impl Sheet {
    /// The side of a texel, in the graph's space.
    pub fn texel(&self) -> f64 {
        self.to_texels.matrix2.determinant().abs().sqrt().recip()
    }

    /// From the graph's space to a column and a row of the stored texels, with their centres at whole numbers.
    pub fn to_stored(&self) -> DAffine2 {
        DAffine2::from_translation(-0.5 - self.rect.start.as_dvec2()) * self.to_texels
    }

    /// Where its first texel is in `source`, if that has the same texels, and all of its own.
    pub fn offset_in(&self, source: &Self) -> Option<UVec2> {
        let is_aligned = self.to_texels == source.to_texels && source.rect.union(self.rect) == source.rect;
        is_aligned.then(|| (self.rect.start - source.rect.start).as_uvec2())
    }

    /// The variance, in its own texels, that shrinking to it and reading it at full size add to a blur.
    pub fn spent_variance(&self) -> f32 {
        let side = f64::from(self.shrink);
        if self.shrink > 1 { ((1.0 - side.powi(-2)) / 12.0 + 1.0 / 6.0) as f32 } else { 0.0 }
    }

    /// The deviation, in its texels, that is left to a pass of a blur.
    pub(super) fn deviation(&self, blur: Blur, numbers: &[f32]) -> f32 {
        let whole = blur.deviation(numbers) / self.texel() as f32;
        (whole * whole - self.spent_variance()).max(Blur::NARROWEST.powi(2)).sqrt()
    }

    /// The premultiplied texels of one row, if it is that of a picture.
    pub(super) fn picture_row<'a>(
        &self,
        picture: &'a NodePicture,
        row: u32,
    ) -> impl Iterator<Item = Vec4> + use<'a> {
        let (read, TexelRect { start, end }) = (picture.level(self.shrink.ilog2()), self.rect);
        (start.x..end.x).map(move |x| read(x as u32, start.y as u32 + row))
    }
}

/// What a graph needs of an artwork beside its numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Sources {
    frame: GraphFrame,
    /// That of each node, with the frame that it covers.
    pictures: Vec<Option<(NodePicture, GraphFrame)>>,
}

impl Sources {
    pub fn of(artwork: &Artwork) -> Self {
        let mut sources = Self { frame: artwork.composition.frame(), pictures: Vec::new() };
        sources.add_pictures(artwork, GraphFrame::outermost(artwork));
        sources
    }

    fn add_pictures(&mut self, Artwork { graph, .. }: &Artwork, frame: GraphFrame) {
        self.pictures.extend(graph.nodes.iter().map(|node| Some((node.picture.clone()?, frame))));
        for nested in graph.nodes.iter().filter_map(|node| node.composition.as_deref()) {
            self.add_pictures(nested, frame.of_nested(nested));
        }
    }

    pub(super) fn picture(&self, node: usize) -> Option<&NodePicture> {
        self.pictures.get(node)?.as_ref().map(|(picture, _)| picture)
    }
}

/// A picture of a graph.
#[derive(Clone, Copy)]
pub struct Viewport {
    /// From the artwork's picture space to the picture's own.
    pub camera: DAffine2,
    pub size: UVec2,
    /// The side, in pixels, of the texels that the picture is made from. It is above 1 if they would be too many.
    pub coarseness: f64,
}

impl Viewport {
    /// The artwork as it is.
    pub fn whole(size: UVec2) -> Self {
        Self { camera: DAffine2::IDENTITY, size, coarseness: 1.0 }
    }

    /// From the artwork's picture space to pixels.
    pub fn to_pixels(&self) -> DAffine2 {
        let scale = DVec2::splat(0.5 * f64::from(self.size.max_element()));
        DAffine2::from_scale_angle_translation(scale, 0.0, 0.5 * self.size.as_dvec2()) * self.camera
    }
}

/// The sheets of a graph's textures, for one tile of a drawing or for learning.
#[derive(Clone, Debug)]
pub struct Layout {
    pub sheets: Vec<Sheet>,
    pub sources: Sources,
    /// How often feedback is run from nothing, for a drawing that has no last frame.
    pub settling: u32,
}

impl Layout {
    /// The part of the picture that the graph gives.
    pub fn shown(&self) -> Region {
        let rect = self.sheets[self.sheets.len() - 1].rect;
        Region { origin: rect.start.as_uvec2(), size: rect.size() }
    }
}

impl GraphPlan {
    /// All of every texture. `numbers` may be empty for learning, whose blurs are not shrunk.
    pub fn whole_layout(&self, sources: &Sources, numbers: &[f32], viewport: Viewport) -> Layout {
        /// Trails that fade by a tenth in each frame have then fallen below a level of 8 bits or two.
        const SETTLING: u32 = 48;
        let frame = sources.frame;
        let to_pixels = viewport.to_pixels() * frame.affine.as_daffine2();
        let shown = Sheet { to_texels: to_pixels, rect: Region::whole(viewport.size).into(), shrink: 1 };
        let coarser = DAffine2::from_scale(DVec2::splat(viewport.coarseness.recip()));
        let (to_texels, half_size) = (coarser * to_pixels, frame.half_size.as_dvec2());
        let mut rect = TexelRect::around(coarser, DVec2::ZERO, viewport.size.as_dvec2(), 0.0);
        if self.structure.learned.is_none() {
            // Less than half a texel of the frame is not worth a row.
            rect = rect.union(TexelRect::around(to_texels, -half_size, half_size, -0.499));
        }
        let usual = Sheet { to_texels, rect, shrink: 1 };
        let mut sheets: Vec<Sheet> = Vec::new();
        for texture in &self.textures {
            sheets.push(match texture {
                Texture::Stage(_, Purpose::Shown) => shown,
                Texture::Picture(node) => match sources.pictures.get(*node) {
                    Some(Some((picture, frame))) => picture_sheet(picture, *frame, &usual),
                    _ => usual,
                },
                Texture::Shrunk(blur) => {
                    let wanted = f64::from(blur.deviation(numbers)) / usual.texel() / WIDEST_BLUR;
                    let shrink = (wanted.ceil() as u32).clamp(1, 1 << 20).next_power_of_two();
                    let to_texels = DAffine2::from_scale(DVec2::splat(f64::from(shrink).recip())) * to_texels;
                    Sheet { to_texels, rect: rect.shrunk(shrink as i32), shrink }
                }
                Texture::Blurred(blur, _) => sheets[blur.source],
                _ => usual,
            });
        }
        Layout { sheets, sources: sources.clone(), settling: SETTLING }
    }

    /// The part of a [`whole_layout`](Self::whole_layout) that this `tile` of the picture needs. All layers get the same.
    pub fn tile_layout(&self, whole: &Layout, numbers: &[f32], tile: TexelRect) -> Layout {
        let mut needs: Vec<Option<TexelRect>> = vec![None; self.textures.len()];
        needs[self.shown()] = Some(tile);
        let mut layout = whole.clone();
        for (index, texture) in self.textures.iter().enumerate().rev() {
            let all = whole.sheets[index].rect;
            // The next frame may read anywhere.
            if !matches!(texture, Texture::LastFrame(_) | Texture::Stage(_, Purpose::NextFrame)) {
                layout.sheets[index].rect =
                    needs[index].unwrap_or(TexelRect { start: tile.start, end: tile.start }).within(all);
            }
            let sheet = layout.sheets[index];
            let mut need = |source: usize, rect: TexelRect| {
                needs[source] = Some(needs[source].map_or(rect, |earlier| earlier.union(rect)));
            };
            match texture {
                Texture::Stage(stage, _) => stage_needs(stage, &sheet, &whole.sheets, numbers, &mut need),
                Texture::Shrunk(blur) => need(blur.source, sheet.rect.grown(sheet.shrink as i32)),
                Texture::Blurred(blur, axis) => {
                    let reach = (Blur::REACH * sheet.deviation(*blur, numbers)) as i32;
                    need(blur.source, sheet.rect.widened(reach * IVec2::AXES[*axis]));
                }
                _ => {}
            }
        }
        let needed = self.runs().filter(|&(run, _)| needs[run].is_some());
        if let Some(rect) = needed.map(|(run, _)| layout.sheets[run].rect).reduce(TexelRect::union) {
            self.place_layers(&mut layout, rect);
        }
        layout
    }

    /// The texels that the layers are painted on, if there are layers.
    pub fn layers_rect(&self, layout: &Layout) -> Option<TexelRect> {
        self.runs().next().map(|(run, _)| layout.sheets[run].rect)
    }

    pub fn place_layers(&self, layout: &mut Layout, rect: TexelRect) {
        self.runs().for_each(|(run, _)| layout.sheets[run].rect = rect);
    }

    /// What it costs to fill the texture of this index, for each texel, in samples.
    pub(super) fn texel_cost(&self, index: usize, layout: &Layout) -> f64 {
        match &self.textures[index] {
            Texture::Stage(stage, _) => {
                let instructions: usize =
                    stage.formulas().map(|(_, formula)| formula.forward.ops.len()).sum();
                let taps = stage
                    .reads()
                    .map(|(_, place)| if place.is_some() { cost::MOVED_READ } else { cost::GATHER });
                cost::OUTPUT + cost::INSTRUCTION * instructions as f64 + taps.sum::<f64>()
            }
            Texture::Shrunk(_) => cost::GATHER * f64::from(layout.sheets[index].shrink).powi(2),
            Texture::Blurred(..) => cost::GATHER * 2.0 * f64::from(Blur::REACH) * WIDEST_BLUR,
            _ => cost::GATHER,
        }
    }

    /// What it costs to run it once.
    pub fn cost(&self, layout: &Layout) -> f64 {
        let texels = layout.sheets.iter().map(|sheet| sheet.rect.area() as f64);
        texels.enumerate().map(|(index, texels)| texels * self.texel_cost(index, layout)).sum()
    }
}

/// The finest level of a picture's mipmap whose texels are at least half as wide as the `usual` ones.
fn picture_sheet(picture: &NodePicture, frame: GraphFrame, usual: &Sheet) -> Sheet {
    let half_size = covering(picture.size(), frame.half_size).as_dvec2();
    let pixel = 2.0 * half_size.x / f64::from(picture.size().x);
    // Exactly half as wide must not depend on rounding.
    let level = (((0.5 * usual.texel() / f64::from(frame.scale()) / pixel).log2() - 1e-4).ceil() as u32)
        .min(picture.coarsest_level());
    let scale = DVec2::splat((pixel * f64::from(1 << level)).recip());
    Sheet {
        to_texels: DAffine2::from_scale(scale) * DAffine2::from_translation(half_size),
        rect: Region::whole(picture.size_of_level(level)).into(),
        shrink: 1 << level,
    }
}

/// Tells `need` of the texels that a stage reads, of each texture.
fn stage_needs(
    stage: &Stage,
    own: &Sheet,
    sheets: &[Sheet],
    numbers: &[f32],
    need: &mut impl FnMut(usize, TexelRect),
) {
    let pieces = if stage.reads().any(|(_, place)| place.is_some()) { PIECES } else { 1 };
    let (from_stored, size) =
        (own.to_stored().inverse(), (own.rect.size() - 1).as_dvec2() / f64::from(pieces));
    let reach = from_stored.matrix2.abs() * (0.5 * size);
    for piece in (0..pieces * pieces).map(|index| UVec2::new(index % pieces, index / pieces)) {
        let centre = from_stored.transform_point2((piece.as_dvec2() + 0.5) * size);
        let mut values = vec![Interval::ALL; stage.values as usize];
        for axis in [0, 1] {
            values[axis] = Interval::of([centre[axis] - reach[axis], centre[axis] + reach[axis]]);
        }
        values[2] = Interval::of([own.texel()]);
        for (first, step) in &stage.steps {
            match *step {
                Step::Place(ref formula) => {
                    let place = bounds::outputs(&formula.forward, &values, numbers);
                    values[*first as usize..][..place.len()].copy_from_slice(&place);
                }
                Step::Read { texture, place: None } if sheets[texture].to_texels == own.to_texels => {
                    need(texture, own.rect)
                }
                Step::Read { place: Some(place), .. } if values[place as usize + 2].most <= 0.0 => {}
                Step::Read { texture, place } => {
                    let [x, y] = [0, 1].map(|axis| values[place.unwrap_or(0) as usize + axis]);
                    let (least, most) = (DVec2::new(x.least, y.least), DVec2::new(x.most, y.most));
                    need(texture, TexelRect::around(sheets[texture].to_texels, least, most, 1.0));
                }
            }
        }
    }
}
