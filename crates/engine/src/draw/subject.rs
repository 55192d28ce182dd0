//! What is drawn, and what is known of each of its layers before a size is chosen.

use std::sync::{Arc, OnceLock};

use bevy_math::UVec2;

use super::Camera;
use crate::error::{FlameError, Result};
use crate::jobs::Plan;
use crate::model::Artwork;
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::plan::{Encoding, Mixing, ToneKind, WarmUp};
use crate::variation::Variations;
use crate::warp::{Obstacle, Warpable};

/// The way in which the layers of flames are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum DrawMethod {
    /// Each layer is warped if that gives the sampler's picture in less time, and else sampled.
    #[default]
    Auto,
    /// The chaos game, which draws any flame.
    Sample,
    /// Textures under affine maps: fast, free of grain, and sharp at any zoom. It is for flames whose
    /// variations are all linear, and for motifs. Any other flame is an error.
    Warp,
}

/// A chain has forgotten its start once it is this near to the attractor, as a share of its size.
const TOLERANCE: f64 = 2e-3;
/// Past this many steps, flam3's own picture of a flame has a haze of samples that have not settled.
const HAZY_STEPS: u32 = 256;

#[derive(Default)]
struct Known {
    mixing: OnceLock<Mixing>,
    /// One for each moment.
    warpables: OnceLock<Result<Vec<Warpable>, Obstacle>>,
}

pub struct Subject {
    pub plan: Arc<Plan>,
    pub(super) camera: Camera,
    /// That of the composition's own camera. The moments hold its pan and turn.
    own_zoom: f64,
    pub method: DrawMethod,
    pub encoding: Encoding,
    /// The most texels that the back end has room for in one layer's textures.
    pub(super) most_texels: usize,
    /// The most bins that it has room for in one layer of a tile.
    pub(super) most_bins: usize,
    /// Of the same plan, and sharing the samples. The last is the artwork itself.
    pub(super) moments: Vec<Artwork>,
    /// The vector of each, without the camera.
    numbers: Vec<Vec<f32>>,
    known: Vec<Known>,
}

impl Subject {
    /// Leaves out the `moments` that have another structure. An `earlier` plan is used again if it serves.
    pub fn new(
        artwork: Artwork,
        moments: impl IntoIterator<Item = Artwork>,
        variations: &Variations,
        earlier: Option<&Arc<Plan>>,
    ) -> Result<Self> {
        artwork.composition.validate()?;
        // The zoom is left to `Camera`, which keeps the whole picture's tone and draws more samples.
        let own_zoom = artwork.composition.camera.zoom;
        let unzoomed = |mut moment: Artwork| {
            moment.composition.camera.zoom /= own_zoom;
            moment.without_camera()
        };
        let artwork = unzoomed(artwork);
        let plan = Plan::new(&artwork, variations, None, earlier)?;
        let camera = Camera { zoom: own_zoom.into(), ..Camera::whole(artwork.composition.size) };
        let mut alike = Vec::new();
        for moment in moments.into_iter().map(unzoomed) {
            if Arc::ptr_eq(&Plan::new(&moment, variations, None, Some(&plan))?, &plan) {
                alike.push(moment);
            }
        }
        alike.push(artwork);
        if plan.graph.is_some() {
            alike.iter_mut().for_each(|moment| *moment = plan.expanded(moment));
        }
        Ok(Self {
            numbers: alike.iter().map(|moment| plan.numbers(moment)).collect(),
            known: plan.layers.iter().map(|_| Known::default()).collect(),
            moments: alike,
            method: DrawMethod::Auto,
            encoding: Encoding::default(),
            most_texels: usize::MAX,
            most_bins: u32::MAX as usize,
            camera,
            own_zoom: own_zoom.into(),
            plan,
        })
    }

    /// Of the picture, in pixels.
    pub fn size(&self) -> UVec2 {
        self.camera.size
    }

    /// Shows a part of what the composition's own camera frames.
    pub fn set_camera(&mut self, Camera { center, zoom, size }: Camera) {
        self.camera = Camera { center: center / self.own_zoom, zoom: zoom * self.own_zoom, size };
    }

    /// The whole magnification, with that of the composition's own camera.
    pub fn zoom(&self) -> f64 {
        self.camera.zoom
    }

    /// Fails as the drawing would if its method is to warp, and a layer cannot be warped. It costs far less.
    pub fn check_method(&self) -> Result<()> {
        let layers = 0..self.plan.layers.len();
        let mut warped = layers.filter(|&layer| {
            self.method == DrawMethod::Warp && self.tone(layer).is_some() && self.has_samples(layer)
        });
        warped.try_for_each(|layer| {
            self.warpables(layer).map(drop).map_err(|obstacle| refusal(layer, obstacle))
        })
    }

    pub(super) fn artwork(&self) -> &Artwork {
        &self.moments[self.moments.len() - 1]
    }

    /// The vector of the artwork itself, without the camera.
    pub(super) fn own_numbers(&self) -> &[f32] {
        &self.numbers[self.numbers.len() - 1]
    }

    /// The vector of each moment, as a camera sees it.
    pub(super) fn parameters(&self, camera: &Camera) -> Result<Vec<Arc<[f32]>>> {
        let is_whole = Camera { size: camera.size, ..self.camera_of_whole() } == *camera;
        let seen = |(moment, numbers): (&Artwork, &Vec<f32>)| {
            if is_whole {
                return Ok(numbers[..].into());
            }
            let seen = camera.apply(moment.clone());
            seen.validate().map(|()| self.plan.numbers(&seen).into())
        };
        self.moments.iter().zip(&self.numbers).map(seen).collect()
    }

    pub(super) fn camera_of_whole(&self) -> Camera {
        Camera::whole(self.artwork().composition.size)
    }

    fn blocks(&self, layer: usize) -> impl DoubleEndedIterator<Item = &[f32]> {
        self.numbers.iter().map(move |numbers| &numbers[self.plan.layers[layer].block.clone()])
    }

    pub(super) fn tone(&self, layer: usize) -> Option<ToneKind> {
        self.plan.layers[layer].kind.sampling().map(|sampling| sampling.tone)
    }

    /// Whether flam3 has its own picture of a layer: one of its tone that is no motif.
    pub(super) fn is_flam3s(&self, layer: usize) -> bool {
        self.tone(layer) == Some(ToneKind::Flam3) && self.artwork().flames[layer].copies.is_empty()
    }

    /// Whether a layer has any samples, at any moment.
    pub(super) fn has_samples(&self, layer: usize) -> bool {
        let is_hidden = self.tone(layer) == Some(ToneKind::Flam3)
            && self.artwork().flames[layer].contribution.share == 0.0;
        !is_hidden
            && self.blocks(layer).any(|block| self.plan.layers[layer].kind.largest_opacity(block) > 0.0)
    }

    pub(super) fn warm_up(&self, layer: usize, is_rough: bool) -> WarmUp {
        let Mixing { usual, slowest } = *self.known[layer].mixing.get_or_init(|| {
            let own = self.blocks(layer).next_back();
            own.map(|block| self.plan.layers[layer].kind.mixing_steps(block, TOLERANCE)).unwrap_or_default()
        });
        // A logarithm shows a lone sample, so the few chains that lag are dust in a flame's holes. A rough draft
        // has no time to wait for them.
        let shows_dust = !is_rough && self.tone(layer) != Some(ToneKind::Density);
        let steps = if shows_dust { slowest.min(HAZY_STEPS).max(usual) } else { usual };
        if self.is_flam3s(layer) && usual > HAZY_STEPS { WarmUp::AsFlam3 } else { WarmUp::Steps(steps) }
    }

    pub(super) fn warpables(&self, layer: usize) -> Result<&[Warpable], Obstacle> {
        // A logarithm shows far fainter outliers than the `Density` tone does, and a zoom shows fainter still.
        let faintest = if self.tone(layer) == Some(ToneKind::Density) { 1e-5 } else { 1e-8 };
        let faintest = faintest / self.camera.zoom.max(1.0).powi(2);
        let warpable = |block: &[f32]| {
            let kind = &self.plan.layers[layer].kind;
            if kind.largest_opacity(block) > 0.0 {
                kind.warpable(block, faintest)
            } else {
                Err("it is empty at some moment")
            }
        };
        let all = self.known[layer].warpables.get_or_init(|| self.blocks(layer).map(warpable).collect());
        all.as_deref().map_err(|obstacle| *obstacle)
    }
}

pub(super) fn refusal(layer: usize, obstacle: Obstacle) -> FlameError {
    FlameError::Invalid(format!("layer {layer} cannot be warped, as {obstacle}; let it be sampled"))
}
