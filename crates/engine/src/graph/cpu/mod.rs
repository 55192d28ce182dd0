//! A graph's passes on the CPU. `shaders/graph*.wgsl` are their twins.

mod blur;
mod read;
mod stage;

use std::sync::Arc;

use rayon::prelude::*;

use self::stage::{StageCode, StageRun};
use super::history::{Advance, History};
use super::{GraphPlan, Layout, Purpose, Sheet, Texture};
use crate::cpu::Planes;
use crate::model::NodePicture;

/// A graph's textures, and what is kept from run to run.
pub struct CpuGraph {
    pub plan: Arc<GraphPlan>,
    /// The caller paints those of the layers.
    pub textures: Vec<Planes<4>>,
    /// The adjoint of each texture that has one.
    pub adjoints: Vec<Planes<4>>,
    stages: Vec<Option<StageCode>>,
    /// What each texture of a picture holds.
    loaded: Vec<Option<(NodePicture, Sheet)>>,
    history: History,
    /// That of the latest run, and the numbers that its programs read.
    latest: Option<(Layout, Vec<f32>)>,
}

impl CpuGraph {
    pub fn new(plan: &Arc<GraphPlan>) -> Self {
        let code = |texture: &Texture| match texture {
            Texture::Stage(stage, _) => Some(StageCode::new(stage, plan.structure.number_count())),
            _ => None,
        };
        let blank = || plan.textures.iter().map(|_| Planes::default()).collect();
        Self {
            plan: plan.clone(),
            textures: blank(),
            adjoints: blank(),
            stages: plan.textures.iter().map(code).collect(),
            loaded: vec![None; plan.textures.len()],
            history: History::default(),
            latest: None,
        }
    }

    /// The texture that the layer of this index is painted on.
    pub fn texture_of_layer(&mut self, layer: usize) -> Option<&mut Planes<4>> {
        let (run, _) = self.plan.runs().find(|(_, layers)| layers.contains(&layer))?;
        self.textures.get_mut(run)
    }

    /// Fills every texture from those of the layers, but the one that is shown.
    pub fn forward(&mut self, layout: &Layout, vector: &[f32]) {
        let _span = tracing::info_span!("graph").entered();
        let plan = self.plan.clone();
        let (advance, layout) =
            self.history.advance(&plan, layout, plan.structure.learned.is_none().then_some(vector));
        for (index, texture) in plan.textures.iter().enumerate() {
            match (texture, advance) {
                (&Texture::Picture(node), _) => {
                    self.load(index, layout.sources.picture(node), layout.sheets[index])
                }
                (Texture::LastFrame(_), Advance::Afresh(_)) => {
                    self.textures[index].clear(layout.sheets[index].rect.size())
                }
                _ => {}
            }
        }
        self.latest = Some((layout, plan.numbers(vector)));
        let repeats = if let Advance::Afresh(repeats) = advance { repeats } else { 0 };
        for run in 0..=repeats {
            for (last, texture) in
                plan.textures.iter().enumerate().filter(|_| run > 0 || advance == Advance::Next)
            {
                if let &Texture::LastFrame(next) = texture {
                    self.textures.swap(last, next);
                }
            }
            (0..plan.shown()).for_each(|index| self.fill(index));
        }
    }

    /// The picture, after [`forward`](Self::forward).
    pub fn show(&mut self) -> &mut Planes<4> {
        let _span = tracing::info_span!("graph").entered();
        self.fill(self.plan.shown());
        &mut self.textures[self.plan.shown()]
    }

    fn load(&mut self, index: usize, picture: Option<&NodePicture>, sheet: Sheet) {
        let Some(picture) = picture else { return self.textures[index].clear(sheet.rect.size()) };
        if self.loaded[index]
            .replace((picture.clone(), sheet))
            .is_some_and(|old| old.0.is(picture) && old.1 == sheet)
        {
            return;
        }
        // Threads must not wait for each other to make a level of its mipmap.
        picture.prepare_level(sheet.shrink.ilog2());
        self.textures[index].resize(sheet.rect.size());
        self.textures[index].bands().flatten_iter().for_each(|(y, mut row)| {
            for (x, texel) in sheet.picture_row(picture, y as u32).enumerate() {
                row.iter_mut().zip(texel.to_array()).for_each(|(channel, value)| channel[x] = value);
            }
        });
    }

    fn fill(&mut self, index: usize) {
        let Some((Layout { sheets, .. }, numbers)) = &self.latest else { return };
        let (sheet, (textures, [own, ..])) = (&sheets[index], self.textures.split_at_mut(index)) else {
            return;
        };
        match (&self.plan.textures[index], &self.stages[index]) {
            (Texture::Stage(stage, _), Some(code)) => {
                StageRun::new(stage, code, sheet, sheets, textures, numbers).forward(own)
            }
            (&Texture::Shrunk(blur), _) => {
                blur::shrink(&textures[blur.source], &sheets[blur.source], sheet, own)
            }
            (&Texture::Blurred(blur, axis), _) => {
                let pass = blur::Pass::new(axis, sheet.deviation(blur, numbers), &sheets[blur.source], sheet);
                pass.forward(&textures[blur.source], own);
            }
            _ => {}
        }
    }

    /// From the [`adjoints`](Self::adjoints) of the textures that are compared to those of the layers. Returns the gradient
    /// of the background and the graph's block.
    pub fn adjoint(&mut self) -> Vec<f32> {
        let _span = tracing::info_span!("graph adjoint").entered();
        let Some((Layout { sheets, .. }, numbers)) = &self.latest else { return Vec::new() };
        let mut gradient = vec![0.0; numbers.len()];
        for ((texture, adjoint), sheet) in self.plan.textures.iter().zip(&mut self.adjoints).zip(sheets) {
            if texture.has_adjoint() {
                adjoint.clear(sheet.rect.size());
            }
        }
        for (index, texture) in self.plan.textures.iter().enumerate().rev() {
            let (sheet, (by_sources, [by_own, ..])) = (&sheets[index], self.adjoints.split_at_mut(index))
            else {
                continue;
            };
            match (texture, &self.stages[index]) {
                (Texture::Stage(stage, Purpose::Kept | Purpose::Compared(_)), Some(code)) => {
                    let run = StageRun::new(stage, code, sheet, sheets, &self.textures, numbers);
                    run.adjoint(
                        by_own,
                        |source| self.plan.textures[source].has_adjoint(),
                        by_sources,
                        &mut gradient,
                    );
                }
                (&Texture::Blurred(blur, axis), _) => {
                    let deviation = sheet.deviation(blur, numbers);
                    let pass = blur::Pass::new(axis, deviation, &sheets[blur.source], sheet);
                    let (source, own) = (&self.textures[blur.source], &self.textures[index]);
                    let by_deviation = pass.adjoint(source, own, by_own, &mut by_sources[blur.source]);
                    gradient[blur.radius as usize] +=
                        by_deviation * blur.slope(numbers) / sheet.texel() as f32;
                }
                _ => {}
            }
        }
        gradient
    }
}
