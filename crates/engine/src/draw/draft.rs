//! One way to draw a subject: at some size and quality, with a method for each layer.

use std::sync::Arc;

use bevy_math::UVec2;

use super::Camera;
use super::framing::Framing;
use super::subject::{DrawMethod, Subject, refusal};
use crate::error::Result;
use crate::jobs::Executor;
use crate::model::{Flam3Tone, Flame, Tone, limits, with_long_side};
use crate::plan::{Chains, Gather, Grid, Region, Scatter, ToneKind, WarmUp, adding_up, cost};
use crate::warp::{Obstacle, Warp, Warpable, Wish};

/// A warp may take this many taps in the place of each sample, and at least so many: small pictures are
/// cheap, and their blur shows most.
const TAPS_PER_SAMPLE: f64 = 0.08;
const FEWEST_TAPS: f64 = 8e6;
/// flam3's logarithm and gamma show even the faint edge of a blur. Its flames get so many times the taps, and
/// a still is their picture only from this sharpness on.
const FLAM3_CARE: f64 = 4.0;
const FLAM3_SHARPNESS: f64 = 8.0;
/// A warp has no grain, so it is worth the cost of at least this many samples a pixel.
const WARP_WORTH: f64 = 32.0;
/// Past this zoom the sampler has too few samples in view to be the judge.
const SAMPLED_ZOOM: f64 = 4.0;
/// A zoom makes the `Density` tone's cells larger, but no larger than this share of the long side.
const LARGEST_CELL: f64 = 1.0 / 32.0;

/// How much work a draft may take.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Samples a pixel, for a layer that is sampled.
    pub quality: f64,
    /// For a layer that is warped: the most taps, the most samples in a texture, and quads in a stage.
    pub most_taps: f64,
    pub most_texture_samples: f64,
    pub most_quads: usize,
    /// Whether it trades the tone's own filters for cheap ones that hide grain.
    pub is_rough: bool,
}

impl Effort {
    pub fn finished(subject: &Subject) -> Self {
        Self {
            quality: subject.artwork().composition.quality.into(),
            most_taps: f64::MAX,
            most_texture_samples: f64::MAX,
            most_quads: 1 << 15,
            is_rough: false,
        }
    }
}

/// A warp, and its share of the time for which the shutter is open.
pub(super) struct WarpedMoment {
    pub warp: Arc<Warp>,
    pub share: f64,
}

pub(super) enum LayerMethod {
    /// A figure, which is only painted.
    Exact,
    Sampled(WarmUp),
    Warped(Vec<WarpedMoment>),
}

pub(super) struct Draft {
    /// That of the layers.
    pub camera: Camera,
    /// If it has a graph.
    pub framing: Option<Framing>,
    /// The vector of each moment. The last is the artwork's own.
    pub parameters: Vec<Arc<[f32]>>,
    pub methods: Vec<LayerMethod>,
    /// Of the whole picture.
    pub grids: Vec<Grid>,
    /// Of each layer that is sampled; or 0 if none is.
    pub samples: u64,
    /// The samples that a warped layer stands for: as many as give the quality in view, at any zoom.
    pub warped_samples: f64,
    pub is_rough: bool,
    /// With `Peak` tone, a part needs the largest weight of the whole. This is the whole, and the factor
    /// from its weights to ours.
    pub survey: Option<(Box<Draft>, f32)>,
}

/// flam3's tone with no supersampling, and an estimator that is narrow, and so cheap, but always on.
fn rough(tone: &Flam3Tone, is_sampled: bool) -> Flam3Tone {
    const RADIUS: f32 = 3.0;
    const CURVE: f32 = 0.35;
    let estimator_radius = if is_sampled { RADIUS } else { 0.0 };
    Flam3Tone {
        supersample: 1,
        estimator_radius,
        estimator_minimum: 0.0,
        estimator_curve: CURVE,
        antialias_amount: 0.0,
        ..tone.clone()
    }
}

fn grid(flames: &[Flame], layer: usize, camera: &Camera, effort: Effort, is_sampled: bool) -> Grid {
    /// The parts into which antialiasing divides a bin of a warp.
    const WARPED_PARTS: f32 = 4096.0;
    // Layers that add up need the same bins, however each is drawn.
    let group = adding_up(flames, layer);
    let tone = &flames[group.start].tone;
    let mut grid = match tone {
        Tone::Flam3(tone) if effort.is_rough => {
            Grid::for_drawing(camera.size, &Tone::Flam3(rough(tone, is_sampled || group.len() > 1)))
        }
        _ => Grid::for_drawing(camera.size, tone),
    };
    let scatter = grid.gather.take().map_or_else(Scatter::none, |gather| gather.scatter);
    let least_parts = if is_sampled { 1.0 } else { WARPED_PARTS };
    grid.gather = Gather::new(flames, layer, scatter).map(|gather| Gather { least_parts, ..gather });
    if let Tone::Density(tone) = tone {
        let own = f64::from(tone.scale).recip();
        let cell = f64::from(camera.size.max_element()) * (camera.zoom * own).min(LARGEST_CELL.max(own));
        grid.cell = (cell > 1.0).then_some(cell as f32);
    }
    grid
}

/// What the textures of a warp cost, which all tiles share.
pub(super) fn texture_cost(warp: &Warp) -> f64 {
    let sampled = warp
        .sampled
        .iter()
        .map(|texture| texture.samples as f64 + cost::BIN * texture.grid.bin_count() as f64);
    cost::TAP * warp.stage_taps + sampled.sum::<f64>()
}

fn whole_cost(warp: &Warp) -> f64 {
    texture_cost(warp) + cost::TAP * warp.picture_taps
}

/// The moments that have to be warped, each with the number of those that it stands for. One that is within
/// about a pixel of another is left to that one. The artwork's own, which is the last, is always among them.
fn distinct<'a>(moments: &'a [Warpable], camera: &Camera) -> Vec<(&'a Warpable, usize)> {
    let pixel = 2.0 / (camera.zoom * f64::from(camera.size.max_element()));
    let mut kept: Vec<(&Warpable, usize)> = Vec::new();
    for moment in moments.iter().rev() {
        match kept.iter_mut().find(|(other, _)| moment.distance(other) < pixel) {
            Some((_, count)) => *count += 1,
            None => kept.push((moment, 1)),
        }
    }
    kept
}

/// The warps of a layer, unless it is better sampled.
fn warps(
    subject: &Subject,
    layer: usize,
    camera: &Camera,
    effort: Effort,
) -> Result<Option<Vec<WarpedMoment>>> {
    if subject.method == DrawMethod::Sample || !subject.has_samples(layer) {
        return Ok(None);
    }
    let (artwork, pixels) = (subject.artwork(), Region::whole(camera.size).area() as f64);
    let (samples, grid) = (
        f64::from(artwork.composition.quality) * pixels,
        grid(&artwork.flames, layer, camera, effort, false),
    );
    let care = if subject.is_flam3s(layer) { FLAM3_CARE } else { 1.0 };
    let planned = || -> Result<Vec<WarpedMoment>, Obstacle> {
        let all = subject.warpables(layer)?;
        let moments = distinct(all, camera);
        let count = moments.len() as f64;
        let wish = Wish {
            camera: camera.affine(),
            grid: &grid,
            taps: (care * (TAPS_PER_SAMPLE * samples).max(FEWEST_TAPS)).min(effort.most_taps) / count,
            // Moments mostly have the same texture, whose noise they then do not average away.
            samples: camera.effort(artwork.composition.size) * samples / count.sqrt(),
            most_samples: effort.most_texture_samples / count,
            most_quads: effort.most_quads,
        };
        let warped = |(moment, stands_for): (&Warpable, usize)| {
            Ok(WarpedMoment { warp: moment.warp(&wish)?.into(), share: stands_for as f64 / all.len() as f64 })
        };
        moments.into_iter().map(warped).collect()
    };
    if subject.method == DrawMethod::Warp {
        return planned().map(Some).map_err(|obstacle| refusal(layer, obstacle));
    }
    // The sampler's own noise is part of the `Peak` tone, and its haze part of flam3's picture of a slow flame.
    // Under JWildfire's antialiasing, lone samples speckle an edge that a warp would give a halo.
    let needs_samples = || {
        subject.tone(layer) == Some(ToneKind::Peak)
            || (subject.is_flam3s(layer)
                && grid.gather.as_ref().is_some_and(|gather| gather.scatter.reach > 0))
            || (subject.is_flam3s(layer) && subject.warm_up(layer, effort.is_rough) == WarmUp::AsFlam3)
    };
    if subject.warpables(layer).is_err() || (camera.zoom <= SAMPLED_ZOOM && needs_samples()) {
        return Ok(None);
    }
    let serve = |moments: &Vec<WarpedMoment>| {
        let cost: f64 = moments.iter().map(|moment| whole_cost(&moment.warp)).sum();
        let worth = camera.whole_area(artwork.composition.size) * effort.quality.max(WARP_WORTH) * pixels;
        // A small still may take a few hundredths of a second in any case.
        let is_cheap = !effort.is_rough && cost <= FEWEST_TAPS;
        let is_strict = subject.is_flam3s(layer) && !effort.is_rough && camera.zoom <= SAMPLED_ZOOM;
        let is_faithful = |warp: &Warp| warp.is_faithful && (!is_strict || warp.sharpness >= FLAM3_SHARPNESS);
        moments.iter().all(|moment| is_faithful(&moment.warp) && moment.warp.texels <= subject.most_texels)
            && (cost <= worth || is_cheap)
    };
    Ok(planned().ok().filter(serve))
}

impl Draft {
    pub fn new(subject: &Subject, camera: Camera, effort: Effort) -> Result<Self> {
        let flames = &subject.artwork().flames;
        let grids = |camera: &Camera| {
            (0..flames.len()).map(|layer| grid(flames, layer, camera, effort, true)).collect()
        };
        let frame = |graph: &Arc<_>| Framing::new(subject, graph, camera, effort.is_rough, grids);
        let framing = subject.plan.graph.as_ref().map(frame).transpose()?;
        let camera = framing.as_ref().map_or(camera, |framing| framing.camera);
        let whole = subject.camera_of_whole();
        let is_whole = (camera.center, camera.zoom) == (whole.center, whole.zoom)
            && framing.iter().flat_map(|framing| &framing.tiles).all(|tile| tile.region.size == camera.size);
        let mut draft = Self { framing, ..Self::without_survey(subject, camera, effort)? };
        if subject.plan.has_peak_tone() && !is_whole {
            // As large as the whole is at this scale, or as the samples allow.
            let at_scale = camera.zoom * f64::from(camera.size.max_element());
            let side = at_scale * (camera.effort(whole.size) / camera.whole_area(whole.size)).sqrt();
            let side = side.round().clamp(1.0, limits::PICTURE_SIDE as f64);
            let whole = Camera::whole(with_long_side(whole.size, side as u32));
            let survey = Self::without_survey(subject, whole, effort)?;
            draft.survey = Some((Box::new(survey), (side / at_scale).powi(2) as f32));
        }
        Ok(draft)
    }

    fn without_survey(subject: &Subject, camera: Camera, effort: Effort) -> Result<Self> {
        let (mut methods, mut grids) = (Vec::new(), Vec::new());
        for (layer, flame) in subject.artwork().flames.iter().enumerate() {
            let method = match subject.tone(layer) {
                None => LayerMethod::Exact,
                Some(_) => warps(subject, layer, &camera, effort)?.map_or_else(
                    || LayerMethod::Sampled(subject.warm_up(layer, effort.is_rough)),
                    LayerMethod::Warped,
                ),
            };
            let is_sampled = matches!(method, LayerMethod::Sampled(_));
            let mut grid = grid(&subject.artwork().flames, layer, &camera, effort, is_sampled);
            if let (LayerMethod::Warped(moments), Tone::Density(_) | Tone::Peak) = (&method, &flame.tone) {
                grid.sharpen(moments.first().map_or(f64::MAX, |moment| moment.warp.sharpness));
            }
            grids.push(grid);
            methods.push(method);
        }
        let (composition, pixels) =
            (&subject.artwork().composition, Region::whole(camera.size).area() as f64);
        let mut draft = Self {
            parameters: subject.parameters(&camera)?,
            warped_samples: f64::from(composition.quality) * pixels * camera.whole_area(composition.size),
            camera,
            framing: None,
            methods,
            grids,
            samples: 0,
            is_rough: effort.is_rough,
            survey: None,
        };
        draft.set_quality(subject, effort.quality);
        Ok(draft)
    }

    /// Sets the samples of the layers that are sampled, and in a rough draft their filter.
    pub fn set_quality(&mut self, subject: &Subject, quality: f64) {
        let composition = subject.artwork().composition.size;
        for (layer, (grid, method)) in self.grids.iter_mut().zip(&self.methods).enumerate() {
            if self.is_rough
                && matches!(method, LayerMethod::Sampled(_))
                && subject.tone(layer) != Some(ToneKind::Flam3)
            {
                grid.smooth(quality);
            }
        }
        let samples =
            quality * Region::whole(self.camera.size).area() as f64 * self.camera.effort(composition);
        self.samples = if self.warm_ups().count() == 0 { 0 } else { (samples.ceil() as u64).max(1) };
        self.survey.iter_mut().for_each(|(survey, _)| survey.set_quality(subject, quality));
    }

    /// That of its picture.
    pub fn size(&self) -> UVec2 {
        self.framing.as_ref().map_or(self.camera.size, |framing| framing.size)
    }

    /// One for each layer that is sampled.
    pub fn warm_ups(&self) -> impl Iterator<Item = WarmUp> {
        self.methods.iter().filter_map(|method| match method {
            LayerMethod::Sampled(warm_up) => Some(*warm_up),
            _ => None,
        })
    }

    /// The moments of each layer that is warped.
    pub fn warps(&self) -> impl Iterator<Item = &[WarpedMoment]> {
        self.methods.iter().filter_map(|method| match method {
            LayerMethod::Warped(moments) => Some(&moments[..]),
            _ => None,
        })
    }

    /// What it costs to paint the layers over these grids.
    pub fn painting_cost(&self, subject: &Subject, grids: &[Grid], samples: u64) -> f64 {
        let whole_area = self.camera.whole_area(subject.artwork().composition.size);
        let layers = subject.plan.layers.iter().zip(&self.methods).zip(grids);
        let encoded = grids.first().filter(|_| subject.encoding.needs_formula());
        let encoding = encoded.map_or(0.0, |grid| cost::ENCODE * grid.region.area() as f64);
        layers
            .map(|((layer, method), grid)| {
                let samples =
                    if let LayerMethod::Warped(_) = method { self.warped_samples } else { samples as f64 };
                layer.kind.painting_cost(grid, samples / whole_area / grid.whole().bin_count() as f64)
            })
            .sum::<f64>()
            + encoding
    }

    /// What its samples cost, with those of its survey.
    pub fn sampling_cost(&self, executor: &dyn Executor) -> f64 {
        let moments = self.parameters.len() as u64;
        let chains: Chains = executor.drawing_chains(0, self.samples.div_ceil(moments));
        let own: f64 =
            self.warm_ups().map(|warm_up| moments as f64 * chains.with_warm_up(warm_up).cost()).sum();
        own + self.survey.as_ref().map_or(0.0, |(survey, _)| survey.sampling_cost(executor))
    }

    /// What all else costs, as one tile.
    pub fn other_cost(&self, subject: &Subject) -> f64 {
        self.warps().flatten().map(|moment| whole_cost(&moment.warp)).sum::<f64>()
            + self.painting_cost(subject, &self.grids, self.samples)
            + self
                .framing
                .as_ref()
                .zip(subject.plan.graph.as_ref())
                .map_or(0.0, |(framing, graph)| framing.cost(graph))
            + self.survey.as_ref().map_or(0.0, |(survey, _)| survey.other_cost(subject))
    }
}
