//! A composition, and the value that holds one together with its layers.

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::{
    CompositionCamera, Flame, Graph, GraphFrame, Locks, Signal, Tone, above, finite, limits, signal, spelling,
};
use crate::error::{FlameError, Result};

/// A picture made of flames that are layered over a background.
///
/// Its layers are the [`Flame`]s among the entity's children.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "bevy",
    derive(Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Composition {
    /// The size of the picture, in pixels.
    #[serde(with = "spelling::size")]
    #[default(UVec2::splat(512))]
    pub size: UVec2,
    /// The colour under the first layer. It may be transparent.
    #[serde(with = "spelling::color")]
    #[default(Srgba::BLACK)]
    pub background: Srgba,
    /// Samples per pixel for each layer of the finished picture (flam3's `quality`).
    #[default(200.0)]
    pub quality: f32,
    /// The pan, zoom and turn with which it is drawn.
    #[serde(skip_serializing_if = "spelling::is_default")]
    pub camera: CompositionCamera,
    /// The parameters that learning must not change.
    #[serde(skip_serializing_if = "Locks::is_empty")]
    pub locks: Locks,
    /// Where its graph's frame lies, if that is not the whole picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub graph_frame: Option<GraphFrame>,
    /// The seconds that `time()` gives to nodes and variations. It is not saved. A live picture adds the app's clock
    /// to it, and a video the time of each frame.
    #[serde(skip)]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub time: f32,
}

impl Composition {
    /// A composition on black.
    pub fn new(size: UVec2) -> Self {
        Self { size, ..Self::default() }
    }

    /// Sets the background.
    #[must_use]
    pub fn with_background(self, background: impl Into<Srgba>) -> Self {
        Self { background: background.into(), ..self }
    }

    /// Sets the quality, in samples per pixel.
    #[must_use]
    pub fn with_quality(self, quality: f32) -> Self {
        Self { quality, ..self }
    }

    /// The size that has this composition's aspect ratio and the given long side.
    pub fn size_with_long_side(&self, long_side: u32) -> UVec2 {
        with_long_side(self.size, long_side)
    }

    /// The number of samples for each layer of the finished picture.
    pub fn samples(&self) -> u64 {
        (f64::from(self.quality) * self.size.as_dvec2().element_product()).ceil() as u64
    }

    /// Its [`graph_frame`](Self::graph_frame), or else the whole picture.
    pub(crate) fn frame(&self) -> GraphFrame {
        self.graph_frame.unwrap_or(GraphFrame::of(self.size))
    }

    /// The part of [`Artwork::validate`](super::Artwork::validate) that is about this.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        limits::check_count("the picture's width", self.size.x.into(), limits::PICTURE_SIDE)?;
        limits::check_count("the picture's height", self.size.y.into(), limits::PICTURE_SIDE)?;
        above("the quality", self.quality, 0.0)?;
        self.camera.validate()?;
        self.graph_frame.iter().try_for_each(GraphFrame::validate)?;
        finite("the time", [self.time])?;
        finite("a channel of the background", self.background.to_f32_array())
    }
}

/// Scales `size` to a given long side. The short side stays at least one pixel.
///
/// Enlarging would also enlarge the error of a size that was rounded from a usual ratio, so that ratio is used:
/// 1000×667 becomes 3000×2000.
pub fn with_long_side(size: UVec2, long_side: u32) -> UVec2 {
    let ratio = usual_ratio(size).filter(|_| long_side > size.max_element());
    scaled(ratio.unwrap_or(size), long_side)
}

fn scaled(size: UVec2, long_side: u32) -> UVec2 {
    let scale = f64::from(long_side) / f64::from(size.max_element().max(1));
    (size.as_dvec2() * scale).round().as_uvec2().max(UVec2::splat(long_side.min(1)))
}

/// The usual aspect ratio that a size seems to have been rounded from.
fn usual_ratio(size: UVec2) -> Option<UVec2> {
    const RATIOS: [[u32; 2]; 8] = [[5, 4], [4, 3], [3, 2], [16, 10], [16, 9], [2, 1], [21, 9], [3, 1]];
    /// Most sizes below this are within rounding of some usual ratio, by chance.
    const SHORTEST: u32 = 128;
    /// A size whose ratio has no larger terms than this is meant as it is.
    const LARGEST_TERM: u64 = 32;
    let (long, short) = (size.max_element(), size.min_element());
    let is_exact = (1..=LARGEST_TERM).any(|term| (term * u64::from(short)).is_multiple_of(long.into()));
    let mut ratios =
        RATIOS.into_iter().flat_map(|[long, short]| [UVec2::new(long, short), UVec2::new(short, long)]);
    ratios.find(|&ratio| long >= SHORTEST && !is_exact && scaled(ratio, long) == size)
}

/// A [`Composition`] together with its layers, as one value. This is what a flame file holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Asset, Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Artwork {
    /// The size and background.
    pub composition: Composition,
    /// The layers, lowest first.
    pub flames: Vec<Flame>,
    /// What moves its numbers while it is shown live or in a video. A still picture is of the numbers at rest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub signals: Vec<Signal>,
    /// What is done to the layers before they are shown or compared.
    #[serde(default, skip_serializing_if = "Graph::is_empty")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub graph: Graph,
}

impl Artwork {
    /// Puts flames, lowest first, in a composition.
    pub fn new(composition: Composition, flames: impl IntoIterator<Item = Flame>) -> Self {
        Self { composition, flames: flames.into_iter().collect(), ..Self::default() }
    }

    /// Sets the graph.
    #[must_use]
    pub fn with_graph(self, graph: Graph) -> Self {
        Self { graph, ..self }
    }

    /// Applies an affine of picture space to every layer, and to the graph.
    pub(crate) fn transform(&mut self, affine: Affine2) {
        self.flames.iter_mut().for_each(|flame| flame.final_affine = affine * flame.final_affine);
        if !self.graph.is_empty() {
            let frame = self.composition.frame();
            self.composition.graph_frame = Some(GraphFrame { affine: affine * frame.affine, ..frame });
        }
    }

    /// Scales every flame about the centre of the picture, and keeps its tone.
    pub fn zoom(&mut self, factor: f32) {
        self.composition.camera.center *= factor;
        signal::zoom(&mut self.signals, factor);
        self.transform(Affine2::from_scale(Vec2::splat(factor)));
        for flame in &mut self.flames {
            if let Tone::Density(tone) = &mut flame.tone {
                tone.exposure *= factor * factor;
                tone.scale =
                    (tone.scale as f32 / factor).round().clamp(1.0, limits::PICTURE_SIDE as f32) as u32;
            }
        }
    }

    /// The same picture with no camera: its pan, zoom and turn go into each layer's final affine.
    #[must_use]
    #[doc(hidden)]
    pub fn without_camera(mut self) -> Self {
        let camera = std::mem::take(&mut self.composition.camera);
        if camera != CompositionCamera::default() {
            let unzoomed = CompositionCamera { zoom: 1.0, ..camera }.affine();
            self.transform(unzoomed);
            self.zoom(camera.zoom);
        }
        self
    }

    /// The same artwork at another size. If the aspect ratio differs, the whole of the old frame stays
    /// in view and more shows beside it.
    #[must_use]
    pub fn resized(mut self, size: UVec2) -> Self {
        let old = self.composition.size;
        if with_long_side(old, size.max_element()) != size {
            self.zoom((GraphFrame::of(size).half_size / GraphFrame::of(old).half_size).min_element());
        }
        self.composition.size = size;
        self
    }

    /// The same artwork over black, for a format that cannot be transparent.
    #[must_use]
    pub fn opaque(mut self) -> Self {
        let background = &mut self.composition.background;
        *background = Srgba::from_vec3(background.to_vec3() * background.alpha);
        self
    }

    /// Checks that every number is finite, in its range and within the [`limits`], and that the graph has no loose wire
    /// and no cycle.
    ///
    /// # Errors
    /// Names the first invalid value.
    pub fn validate(&self) -> Result<()> {
        self.validate_at(0)
    }

    /// `depth` counts the compositions in whose graphs it is.
    pub(super) fn validate_at(&self, depth: u64) -> Result<()> {
        self.composition.validate()?;
        self.graph.validate(depth)?;
        limits::check_len("the number of layers", &self.flames, limits::LAYERS)?;
        limits::check_len("the number of signals", &self.signals, limits::SIGNALS)?;
        self.flames.iter().enumerate().try_for_each(|(index, flame)| {
            flame.validate().map_err(|error| match error {
                FlameError::Invalid(cause) => FlameError::Invalid(format!("layer {index}: {cause}")),
                other => other,
            })
        })
    }
}
