//! A graph's passes on the GPU, as shaders and commands.
//!
//! Each texture has a scope of its own, after those of the layers, for the kernels that are generated for it. Their texels
//! share a few buffers, so that a stage may read any number of textures within WebGPU's eight.

mod wgsl;

use std::sync::Arc;

use bevy_math::{DAffine2, IVec2, UVec2, Vec4};
use bytemuck::{Pod, Zeroable};

use super::history::{Advance, History};
use super::{GraphPlan, Layout, Purpose, Sheet, Texture};
use crate::gpu::Commands;
use crate::gpu::setup::{GROUP, PARTIALS};
use crate::model::NodePicture;
use crate::plan::layout::BACKGROUND_LEN;

/// The buffers that take turns to hold the last frame and the next.
const FRAMES: [&str; 2] = ["even_frames", "odd_frames"];
const TEXEL_BYTES: usize = size_of::<Vec4>();

/// The buffer that a texture is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Home {
    Textures,
    /// Where layers are painted and losses look. A drawing leaves its top layers there.
    Picture,
    LastFrames,
    NextFrames,
    /// The picture of a drawing.
    Shown,
}

/// `Sheet` in `shaders/graph.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SheetRecord {
    to_stored: [f32; 6],
    from_stored: [f32; 6],
    start: IVec2,
    size: UVec2,
    first: u32,
    alike: u32,
    shrink: u32,
    texel: f32,
    spent_variance: f32,
    spare: f32,
}

impl GraphPlan {
    fn home(&self, index: usize) -> Home {
        let is_learning = self.structure.learned.is_some();
        match &self.textures[index] {
            Texture::Layers(layers) if !is_learning && layers.end == self.structure.layers => Home::Picture,
            Texture::LastFrame(_) => Home::LastFrames,
            Texture::Stage(_, Purpose::NextFrame) => Home::NextFrames,
            Texture::Stage(_, Purpose::Shown) if !is_learning => Home::Shown,
            Texture::Stage(_, Purpose::Shown | Purpose::Compared(_)) => Home::Picture,
            _ => Home::Textures,
        }
    }

    /// The offsets of the numbers that the adjoint of a texture has terms for, in the order in which it leaves them.
    fn term_offsets(&self, index: usize) -> Vec<u32> {
        match &self.textures[index] {
            Texture::Stage(stage, _) => stage.gradient_offsets(),
            Texture::Blurred(blur, _) => vec![blur.radius],
            _ => Vec::new(),
        }
    }
}

/// A picture, and where it is on the device.
struct Uploaded {
    picture: NodePicture,
    sheet: Sheet,
    first: u32,
}

/// What a worker keeps of a graph from job to job.
pub struct GpuGraph {
    pub plan: Arc<GraphPlan>,
    /// Where the graph's block starts in the vector.
    block: u32,
    /// Those of the job that is being recorded.
    layout: Option<Layout>,
    advance: Advance,
    history: History,
    /// Which of the [`FRAMES`] holds the last frame.
    last: usize,
    uploaded: Vec<Option<Uploaded>>,
    /// The most texels that `textures` has held. A buffer that grows is empty again.
    reserved: usize,
}

impl GpuGraph {
    pub fn new(plan: &Arc<GraphPlan>, block: usize) -> Self {
        Self {
            plan: plan.clone(),
            block: block as u32,
            layout: None,
            advance: Advance::Same,
            history: History::default(),
            last: 0,
            uploaded: plan.textures.iter().map(|_| None).collect(),
            reserved: 0,
        }
    }

    /// Reserves and fills buffers, once a job. `vector` is that of a drawing, or `None` for learning.
    pub fn prepare(&mut self, layout: &Layout, vector: Option<&[f32]>, commands: &mut Commands) {
        let plan = self.plan.clone();
        let (mut advance, mut layout) = self.history.advance(&plan, layout, vector);
        if vector.is_none() {
            // All steps of a job share one table of sheets, so a last frame of another size cannot be read.
            for (last, texture) in plan.textures.iter().enumerate() {
                if let &Texture::LastFrame(next) = texture
                    && layout.sheets[last] != layout.sheets[next]
                {
                    (advance, layout.sheets[last]) = (Advance::Afresh(0), layout.sheets[next]);
                }
            }
        }
        commands.select(None);
        let mut used = [0_usize; Home::Shown as usize + 1];
        let mut records = Vec::new();
        for (index, sheet) in layout.sheets.iter().enumerate() {
            let (used, texels) = (&mut used[plan.home(index) as usize], sheet.rect.area() as usize);
            let first = if plan.home(index) == Home::Picture { 0 } else { *used };
            *used = (*used).max(first + texels);
            records.push(record(sheet, first as u32, &layout.sheets));
        }
        commands.upload("sheets", &records);
        let [textures, _, _, frames, shown] = used;
        commands.reserve("textures", TEXEL_BYTES * textures);
        commands.reserve("shown", TEXEL_BYTES * shown);
        if matches!(advance, Advance::Afresh(_)) || vector.is_none() {
            FRAMES.into_iter().for_each(|name| commands.reserve(name, TEXEL_BYTES * frames));
        }
        self.last ^= usize::from(advance == Advance::Next);
        commands.reserve(FRAMES[self.last], 0);
        commands.reserve(FRAMES[1 - self.last], TEXEL_BYTES * frames);
        if textures > self.reserved {
            self.reserved = textures;
            self.uploaded.fill_with(|| None);
        }
        for (index, texture) in plan.textures.iter().enumerate() {
            if let &Texture::Picture(node) = texture
                && let Some(picture) = layout.sources.picture(node)
            {
                let wanted = Uploaded {
                    picture: picture.clone(),
                    sheet: layout.sheets[index],
                    first: records[index].first,
                };
                self.upload(index, wanted, commands);
            }
        }
        if vector.is_none() {
            self.prepare_adjoint(textures, commands);
        }
        (self.advance, self.layout) = (advance, Some(layout));
    }

    fn upload(&mut self, index: usize, wanted: Uploaded, commands: &mut Commands) {
        let Uploaded { picture, sheet, first } = &wanted;
        if !self.uploaded[index]
            .as_ref()
            .is_some_and(|old| old.picture.is(picture) && (old.sheet, old.first) == (*sheet, *first))
        {
            let texels: Vec<Vec4> =
                (0..sheet.rect.size().y).flat_map(|row| sheet.picture_row(picture, row)).collect();
            commands.write("textures", *first as usize, &texels);
            self.uploaded[index] = Some(wanted);
        }
    }

    fn prepare_adjoint(&self, texels: usize, commands: &mut Commands) {
        let offsets: Vec<Vec<u32>> =
            (0..self.plan.textures.len()).map(|index| self.plan.term_offsets(index)).collect();
        commands.reserve("texture_adjoints", 2 * TEXEL_BYTES * texels);
        commands.reserve("partials", 4 * PARTIALS as usize * offsets.iter().map(Vec::len).max().unwrap_or(0));
        commands.reserve("graph_terms", 4 * offsets.concat().len());
        commands.upload("term_offsets", &offsets.concat());
    }

    /// The scope of the texture of this index.
    pub fn scope(&self, index: usize) -> usize {
        self.plan.structure.layers + index
    }

    /// Makes later dispatches those of the texture of this index.
    fn select(&self, index: usize, commands: &mut Commands) {
        commands.select(Some(self.scope(index)));
        commands.alias("last_frames", FRAMES[self.last]);
        commands.alias("next_frames", FRAMES[1 - self.last]);
        (commands.setup.block, commands.setup.texture) = (self.block, index as u32);
        if let Texture::Shrunk(blur) | Texture::Blurred(blur, _) = &self.plan.textures[index] {
            commands.setup.source = blur.source as u32;
            commands.setup.radius = self.in_vector(blur.radius);
            commands.setup.presence = blur.presence.map_or(0, |offset| self.in_vector(offset));
        }
        if let Texture::Blurred(_, axis) = self.plan.textures[index] {
            commands.setup.axis = axis as u32;
        }
    }

    fn in_vector(&self, offset: u32) -> u32 {
        self.block + offset - BACKGROUND_LEN as u32
    }

    /// Runs a thread for each texel of the texture of this index.
    fn each_texel(&self, kernel: &'static str, index: usize, commands: &mut Commands) {
        let Some(layout) = &self.layout else { return };
        self.select(index, commands);
        commands.each_costing(
            kernel,
            layout.sheets[index].rect.area() as usize,
            self.plan.texel_cost(index, layout),
        );
    }

    /// Empties `picture`, for the layers of the texture of this index to be painted on.
    pub fn begin_layers(&self, index: usize, commands: &mut Commands) {
        self.each_texel("clear_picture", index, commands);
    }

    /// Takes those layers out of `picture`.
    pub fn end_layers(&self, index: usize, commands: &mut Commands) {
        if self.plan.home(index) != Home::Picture {
            self.each_texel("keep_picture", index, commands);
        }
    }

    /// Fills the textures that later ones read, from those of the layers. Each further call in a job is a next frame.
    pub fn forward(&mut self, commands: &mut Commands) {
        let (plan, mut repeats) = (self.plan.clone(), 0);
        if let Advance::Afresh(count) = std::mem::replace(&mut self.advance, Advance::Same) {
            repeats = count;
            let lasts = (0..plan.textures.len()).filter(|&index| plan.home(index) == Home::LastFrames);
            lasts.for_each(|index| self.each_texel("clear_last_frame", index, commands));
        }
        for run in 0..=repeats {
            self.last ^= usize::from(run > 0);
            for (index, texture) in plan.textures.iter().enumerate() {
                match texture {
                    Texture::Stage(_, Purpose::Kept | Purpose::NextFrame) => self.stage(index, commands),
                    Texture::Shrunk(_) => self.each_texel("shrink", index, commands),
                    Texture::Blurred(..) => self.each_texel("blur", index, commands),
                    _ => {}
                }
            }
        }
    }

    /// Makes the next frame the last, between two steps of one job.
    pub fn next_frame(&mut self) {
        self.last ^= 1;
    }

    /// Runs the stage of this index. One that is compared or shown ends up in what is then called `picture`.
    pub fn stage(&self, index: usize, commands: &mut Commands) {
        self.each_texel("stage", index, commands);
        if self.plan.home(index) == Home::Shown {
            commands.select(None);
            commands.alias("picture", "shown");
        }
    }

    /// Takes `picture_adjoint` back through the stage or the blur of this index.
    pub fn texture_adjoint(&self, index: usize, commands: &mut Commands) {
        self.select(index, commands);
        let is_blur = matches!(self.plan.textures[index], Texture::Blurred(..));
        commands.groups(if is_blur { "deviation_adjoint" } else { "stage_adjoint" }, PARTIALS / GROUP);
        let first: usize = (0..index).map(|earlier| self.plan.term_offsets(earlier).len()).sum();
        commands.reduce(self.plan.term_offsets(index).len() as u32, "graph_terms", first as u32);
        if is_blur {
            self.each_texel("blur_adjoint", index, commands);
        }
    }

    /// Moves all that has been added to the adjoint of the texture of this index into `picture_adjoint`.
    pub fn take_adjoint(&self, index: usize, commands: &mut Commands) {
        self.each_texel("take_adjoint", index, commands);
    }

    /// Goes back to the layers, once each loss has had its [`texture_adjoint`](Self::texture_adjoint), and writes the
    /// gradient of the background and the graph's block.
    pub fn adjoint(&self, commands: &mut Commands) {
        for (index, texture) in self.plan.textures.iter().enumerate().rev() {
            if texture.has_adjoint() && !matches!(texture, Texture::Layers(_)) {
                self.take_adjoint(index, commands);
                self.texture_adjoint(index, commands);
            }
        }
        self.select(self.plan.shown(), commands);
        commands.setup.terms =
            (0..self.plan.textures.len()).map(|index| self.plan.term_offsets(index).len() as u32).sum();
        commands.each("collect_gradient", self.plan.structure.number_count() as usize);
    }
}

fn record(sheet: &Sheet, first: u32, all: &[Sheet]) -> SheetRecord {
    let floats = |affine: DAffine2| affine.as_affine2().to_cols_array();
    SheetRecord {
        to_stored: floats(sheet.to_stored()),
        from_stored: floats(sheet.to_stored().inverse()),
        start: sheet.rect.start,
        size: sheet.rect.size(),
        first,
        alike: all.iter().position(|other| other.to_texels == sheet.to_texels).unwrap_or(0) as u32,
        shrink: sheet.shrink,
        texel: sheet.texel() as f32,
        spent_variance: sheet.spent_variance(),
        spare: 0.0,
    }
}
