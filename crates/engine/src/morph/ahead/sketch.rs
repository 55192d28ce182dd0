//! A few samples of an artwork's flames, which can be painted small through any camera and at any exposure.

use std::sync::Arc;

use bevy_color::ColorToComponents;
use bevy_math::{FloatExt, Vec2, Vec3A};

use super::correction::Correction;
use crate::chaos_game::ChaosGame;
use crate::chaos_game::cloud::points;
use crate::error::Result;
use crate::jobs::Plan;
use crate::math::luma;
use crate::model::{Artwork, Composition, CompositionCamera, Contribution, Flame, GraphFrame, Tone};
use crate::passes::Request;
use crate::plan::Chains;
use crate::variation::Variations;

/// Pixels on the long side of a painting.
const SIDE: f32 = 64.0;
/// Of all layers together: enough to tell filaments from fog at that size.
const SAMPLES: u64 = 1 << 16;
/// A close-up has less than this share of its samples in the frame, and gets so many times as many.
const CLOSE_UP: f32 = 0.15;
const CLOSE_UP_EFFORT: usize = 4;
const WARM_UP: u32 = 48;
const CHAIN_LENGTH: u32 = 256;
/// Among fewer samples in a pixel than this, they are spread over its neighbours, as by flam3's density estimation.
const SPARSE: f32 = 2.0;
/// One sample in so many is enough to find the body. It is odd, so that every chain has a say.
const STRIDE: usize = 61;
/// The share of the samples that are within the body's radius.
const IN_BODY: f32 = 0.8;

struct Sample {
    point: Vec2,
    /// Its luma times its alpha, and its alpha.
    ink: Vec2,
}

/// The samples of one layer.
struct Cloud {
    samples: Vec<Sample>,
    /// With those that were lost or hidden.
    drawn: f32,
    tone: Tone,
    contribution: Contribution,
    /// The factor by which its final affine enlarges an area.
    magnification: f32,
}

/// A disc that has most of the samples, in the frame.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub centre: Vec2,
    pub radius: f32,
}

impl Body {
    pub fn between([from, to]: [Self; 2], share: f32) -> Self {
        Self {
            centre: from.centre.lerp(to.centre, share),
            radius: from.radius * (to.radius / from.radius).powf(share),
        }
    }
}

/// How much each pixel stands out from the background, row by row.
pub(super) struct Painting {
    pub width: usize,
    /// From two independent halves of the samples. What they disagree on is noise.
    pub halves: [Vec<f32>; 2],
    /// The share of the lit pixels that are past the tone's range.
    pub burnt: f32,
}

pub(super) struct Sketch {
    clouds: Vec<Cloud>,
    pub camera: CompositionCamera,
    half_size: Vec2,
    background_luma: f32,
}

/// Makes sketches, and keeps the programs of the last flames for the next.
pub(super) struct Sketcher {
    pub variations: Variations,
    /// A factor on the samples.
    pub effort: usize,
    compiled: Vec<(Arc<Plan>, ChaosGame)>,
}

impl Sketcher {
    pub fn new(variations: Variations) -> Self {
        Self { variations, effort: 1, compiled: Vec::new() }
    }

    /// Takes more samples from now on, if one of these shows so small a part of its flames that a sketch is only grain.
    pub fn suit(&mut self, artworks: &[Artwork]) -> Result<()> {
        for artwork in artworks {
            if self.sketch(artwork.clone())?.in_view() < CLOSE_UP {
                self.effort = CLOSE_UP_EFFORT;
            }
        }
        Ok(())
    }

    /// Every sketch takes the same random numbers, so that two differ only as their artworks do.
    pub fn sketch(&mut self, Artwork { composition, flames, .. }: Artwork) -> Result<Sketch> {
        let samples = SAMPLES * self.effort as u64;
        let chains = Chains::new(0, samples / flames.len().clamp(1, 4) as u64, WARM_UP, CHAIN_LENGTH);
        let clouds = flames.into_iter().enumerate().map(|(layer, flame)| self.cloud(layer, flame, chains));
        Ok(Sketch {
            clouds: clouds.collect::<Result<_>>()?,
            camera: composition.camera,
            half_size: GraphFrame::of(composition.size).half_size,
            background_luma: (luma(composition.background.to_vec3()) * composition.background.alpha)
                .clamp(0.0, 1.0),
        })
    }

    fn cloud(&mut self, layer: usize, mut flame: Flame, chains: Chains) -> Result<Cloud> {
        let (tone, contribution) = (std::mem::take(&mut flame.tone), std::mem::take(&mut flame.contribution));
        let magnification = flame.final_affine.matrix2.determinant().abs();
        let alone = Artwork::new(Composition::default(), [flame]);
        let earlier = self.compiled.get(layer).map(|(plan, _)| plan);
        let plan = Plan::new(&alone, &self.variations, None, earlier)?;
        if earlier.is_none_or(|earlier| !Arc::ptr_eq(earlier, &plan)) {
            let request = Request { flame: &alone.flames[0], variations: &self.variations, learned: None };
            let replaced = layer..self.compiled.len().min(layer + 1);
            self.compiled.splice(replaced, [(plan.clone(), ChaosGame::new(&request)?)]);
        }
        let block = &plan.numbers(&alone)[plan.layers[0].block.clone()];
        let samples = points(&self.compiled[layer].1, block, chains).into_iter().map(|sample| Sample {
            point: sample.point,
            ink: sample.opacity * Vec2::new(luma(sample.color.truncate()), sample.color.w),
        });
        Ok(Cloud {
            samples: samples.collect(),
            drawn: chains.samples() as f32,
            tone,
            contribution,
            magnification,
        })
    }
}

fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32) as usize, f32::total_cmp).1
}

/// A binomial filter, three pixels wide and high.
pub(super) fn blurred<T>(pixels: &[T], width: usize) -> Vec<T>
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>,
{
    let mean = |before: T, own: T, after: T| (before + after) * 0.25 + own * 0.5;
    let mut across = Vec::with_capacity(pixels.len());
    for row in pixels.chunks(width) {
        across
            .extend((0..width).map(|x| mean(row[x.saturating_sub(1)], row[x], row[(x + 1).min(width - 1)])));
    }
    let down = |at: usize| {
        let (above, below) = (at.checked_sub(width).unwrap_or(at), across.get(at + width));
        mean(across[above], across[at], *below.unwrap_or(&across[at]))
    };
    (0..pixels.len()).map(down).collect()
}

/// The opacity, not clipped, that a tone gives a density. `densest` is that of the densest pixel.
fn opacity(tone: &Tone, density: f32, densest: f32, magnification: f32) -> f32 {
    match tone {
        Tone::Flam3(tone) => {
            let level =
                tone.contrast * tone.brightness * (0.25 * magnification * density / tone.contrast).ln_1p();
            let (exponent, threshold) = (tone.gamma.recip(), tone.gamma_threshold);
            if level >= threshold {
                return level.powf(exponent);
            }
            (level * threshold.powf(exponent - 1.0)).lerp(level.powf(exponent), level / threshold)
        }
        Tone::Density(tone) => 1.0 - (1.0 + tone.exposure * density).recip(),
        Tone::Peak => {
            /// The samples in a pixel for each unit of density, at a usual quality.
            const QUALITY: f32 = 200.0;
            (QUALITY * density).ln_1p() / (QUALITY * densest).ln_1p()
        }
    }
}

impl Sketch {
    /// The share of the samples that are in the frame.
    fn in_view(&self) -> f32 {
        let frame = self.camera.affine();
        let is_seen =
            |sample: &&Sample| frame.transform_point2(sample.point).abs().cmple(self.half_size).all();
        let seen = self.clouds.iter().flat_map(|cloud| &cloud.samples).filter(is_seen).count();
        seen as f32 / self.clouds.iter().map(|cloud| cloud.drawn).sum::<f32>().max(1.0)
    }

    pub fn body(&self) -> Body {
        let frame = self.camera.affine();
        let some = self.clouds.iter().flat_map(|cloud| cloud.samples.iter().step_by(STRIDE));
        let points: Vec<Vec2> = some.map(|sample| frame.transform_point2(sample.point)).collect();
        let centre =
            Vec2::from([0, 1].map(|axis| quantile(points.iter().map(|point| point[axis]).collect(), 0.5)));
        let radius = quantile(points.iter().map(|point| point.distance(centre)).collect(), IN_BODY);
        Body { centre, radius: radius.clamp(1e-4, 1e4) }
    }

    pub fn paint(&self, correction: &Correction) -> Painting {
        let size = (SIDE * self.half_size).ceil();
        let side = size.max_element();
        let (width, count) = (size.x as usize, size.element_product() as usize);
        let view = self.camera.affine() * correction.affine(&self.camera);
        let (mut lit, mut burnt) = (0.0, 0.0);
        let halves = [0, 1].map(|half| {
            // Premultiplied luma, and alpha.
            let mut picture = vec![Vec2::ZERO; count];
            for group in self.clouds.chunk_by(|_, upper| upper.contribution.adds_to_below) {
                let shares: f32 = group.iter().map(|cloud| cloud.contribution.share).sum();
                // The density of ink, and the number of samples.
                let mut bins = vec![Vec3A::ZERO; count];
                for cloud in group.iter().filter(|cloud| cloud.contribution.share > 0.0) {
                    let Contribution { share, density, .. } = cloud.contribution;
                    let unit = share / shares * density * 2.0 * side * side / cloud.drawn;
                    let middle = cloud.samples.len() / 2;
                    for sample in &cloud.samples[half * middle..(half + 1) * middle] {
                        let place = 0.5 * (side * view.transform_point2(sample.point) + size);
                        if place.cmpge(Vec2::ZERO).all() && place.cmplt(size).all() {
                            bins[place.y as usize * width + place.x as usize] +=
                                Vec3A::from((unit * sample.ink).extend(1.0));
                        }
                    }
                }
                let mut tone = group[0].tone.clone();
                correction.expose(&mut tone);
                let magnification = group[0].magnification * view.matrix2.determinant().abs();
                let densest = bins.iter().map(|bin| bin.y).fold(0.0, f32::max);
                for ((pixel, own), around) in picture.iter_mut().zip(&bins).zip(blurred(&bins, width)) {
                    let bin = around.lerp(*own, (around.z / SPARSE).min(1.0));
                    if bin.y > 0.0 {
                        let alpha = opacity(&tone, bin.y, densest, magnification);
                        let layer = Vec2::new(alpha * bin.x / bin.y, alpha).min(Vec2::ONE);
                        *pixel = layer + (1.0 - layer.y) * *pixel;
                        (lit, burnt) = (lit + layer.y, burnt + (alpha - 1.0).clamp(0.0, 0.5) * 2.0);
                    }
                }
            }
            // On black it is light that shows, and on white it is shade.
            picture.iter().map(|pixel| pixel.x.lerp(pixel.y - pixel.x, self.background_luma)).collect()
        });
        Painting { width, halves, burnt: burnt / f32::max(lit, 1.0) }
    }
}
