//! The recipes: what is learned, how fast, and at which resolution as a run goes on.
//!
//! `docs/method/learning.md` has the measurements behind these numbers.

use std::f32::consts::PI;

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use bevy_math::prelude::*;

use super::{LearnSettings, Moment};
use crate::model::{Artwork, Flame, Groups};
use crate::numbers::{Part, Role};
use crate::plan::{Damping, OptimizerStep, ParameterRule};

/// A way of learning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Recipe {
    /// Many cheap steps of Adam, coarse to fine, from generators placed on the target.
    #[default]
    Fast,
    /// Bannister and Nowrouzezahrai's: a random start, their tone, a million samples at 200
    /// pixels, and plain gradient descent.
    Paper,
    /// For a target that moves. The flames rest where it rests, travel with what moves, and are placed afresh at a cut.
    Chase,
    /// Searches for the few affine maps behind a picture of a fractal. One linear flame, the best so far,
    /// takes the place of all layers. It ends early once it has an exact system, which
    /// [`LearnProgress::is_exact`](crate::LearnProgress::is_exact) tells.
    Exact,
}

/// What a step is made of, at some point of a run.
#[derive(Clone, Copy, Debug)]
pub struct StepSettings {
    pub resolution: u32,
    pub samples: u32,
    pub rate: f32,
}

/// The long sides at which the fast recipe starts and ends. A coarser start fits texture to nothing,
/// and a coarser end lets flames hide their grain in the splat's blur.
const RESOLUTIONS: [f32; 2] = [80.0, 320.0];
pub const FINEST_RESOLUTION: u32 = RESOLUTIONS[1] as u32;
/// The long side at which a chase compares the painted look, and the factor on its rates.
const CHASE_RESOLUTION: u32 = 96;
const CHASE_RATE: f32 = 0.8;
/// Adam's first beta and its warm-up in a chase, where the gradient of a few steps ago was that of another frame.
const CHASE_BETA_1: f32 = 0.7;
const CHASE_WARM_UP: f32 = 8.0;
/// Resolution rises in this many stages, since each needs a new goal.
const STAGES: f32 = 8.0;
/// Samples of each layer in a step: so many for each pixel of a square picture, and no fewer than this.
const PIXEL_SAMPLES: f32 = 2.0;
const FEWEST_SAMPLES: f32 = 26_000.0;
/// The share of its first rate at which a run ends.
const LAST_RATE: f32 = 0.02;
/// Steps over which Adam's rate rises, while its running means are still poor.
const WARM_UP: f32 = 20.0;
/// Adam's rates. Twice this one for geometry makes nonlinear flames fall apart.
const GEOMETRY_RATE: f32 = 0.02;
const COLOR_RATE: f32 = 0.04;
/// The gradient of generator weights is noisy, and a higher rate does harm.
const WEIGHT_RATE: f32 = 0.003;

/// For a node's parameter. One that has a range moves by this share of it.
const NODE_RATE: f32 = 0.002;

/// For a figure's shape and placement, whose gradient has no noise.
const FIGURE_RATE: f32 = 0.001;
/// Figures alone are compared from this long side to that: a line feels only what is a pixel or two away.
const FIGURE_RESOLUTIONS: [f32; 2] = [24.0, 400.0];
/// The share of the rate for figures that a search has already laid on the target.
const POLISHING_RATE: f32 = 0.1;

/// A chain has settled once it is this near to the attractor, as a share of its size: a few pixels of a step.
pub const MIXING_TOLERANCE: f64 = 0.02;

/// Chains are clipped at a few typical samples' worth, and a choice is credited for the next few.
pub const DAMPING: Damping = Damping { clip: 4.0, discount: 0.7, steepness: 1.0, thinning: 1.0 };

/// From 0 to 1, in steps.
pub fn stage(progress: f32) -> f32 {
    (progress * STAGES).floor().min(STAGES - 1.0) / (STAGES - 1.0)
}

/// With this many generators or more, in all layers, a fit needs no restarts and no looser caps.
pub const MANY_GENERATORS: usize = 24;

/// The caps that keep a flame's structure from being hidden in flat colour.
#[derive(Clone, Copy)]
pub struct Caps {
    pub exposure: f32,
    /// Of `1 − 1/β`. The lower it is, the more each part shows the colours of the whole.
    pub color_speed: f32,
}

impl Caps {
    const USUAL: Self = Self { exposure: 4.0, color_speed: 0.85 };
    const FILIGREE: Self = Self { exposure: 0.8, color_speed: 0.55 };
    /// Many generators can make up for each other's tints and gaps. A few cannot.
    const FEW: Self = Self { exposure: 8.0, color_speed: 0.96 };
    const FEW_GENERATORS: usize = 8;

    pub fn usual(filigree: f32) -> Self {
        Self::USUAL.towards(Self::FILIGREE, filigree)
    }

    pub fn of(artwork: &Artwork, &LearnSettings { recipe, filigree, .. }: &LearnSettings) -> Self {
        if recipe != Recipe::Fast {
            return Self::usual(filigree);
        }
        let count: usize =
            artwork.flames.iter().map(|flame| flame.generators.len() + flame.copies.len()).sum();
        let lack =
            MANY_GENERATORS.saturating_sub(count) as f32 / (MANY_GENERATORS - Self::FEW_GENERATORS) as f32;
        Self::USUAL.towards(Self::FEW, lack.min(1.0)).towards(Self::FILIGREE, filigree)
    }

    fn towards(self, other: Self, share: f32) -> Self {
        Self {
            exposure: self.exposure * (other.exposure / self.exposure).powf(share),
            color_speed: self.color_speed.lerp(other.color_speed, share),
        }
    }
}

impl Recipe {
    /// The groups that it learns, of a flame or else of the composition.
    pub(crate) fn groups(self, flame: Option<&Flame>) -> Groups {
        match self {
            Self::Paper => {
                Groups::AFFINES | Groups::BETA | Groups::FINAL_AFFINE | Groups::COLORS | Groups::BACKGROUND
            }
            // After a linear variation alone, these would only repeat the affine.
            _ if flame.is_some_and(|flame| flame.variation_names() == ["linear"]) => {
                Groups::ALL - (Groups::POST_AFFINES | Groups::VARIATION_WEIGHTS)
            }
            _ => Groups::ALL,
        }
    }

    pub(crate) fn setting(self, learn: &LearnSettings, progress: f32) -> StepSettings {
        let own = match self {
            Self::Paper => StepSettings { resolution: 200, samples: 1_000_000, rate: 1.0 },
            Self::Chase => StepSettings {
                resolution: CHASE_RESOLUTION,
                samples: FEWEST_SAMPLES as u32,
                rate: CHASE_RATE,
            },
            Self::Fast | Self::Exact => {
                // A coarse comparison leaves fine structure free, so filigree stays coarse.
                let growth = (RESOLUTIONS[1] / RESOLUTIONS[0])
                    .powf(stage(progress).powf(1.5) * (1.0 - learn.filigree));
                let resolution = learn.resolution.unwrap_or((RESOLUTIONS[0] * growth).round() as u32);
                let samples = (PIXEL_SAMPLES * (resolution as f32).powi(2)).max(FEWEST_SAMPLES) as u32;
                StepSettings {
                    resolution,
                    samples,
                    rate: LAST_RATE.lerp(1.0, 0.5 + 0.5 * (PI * progress).cos()),
                }
            }
        };
        own.overridden(learn)
    }

    /// Like [`setting`](Self::setting), within the trial of a start: coarser and bolder, but for a final.
    pub(crate) fn trial_setting(self, learn: &LearnSettings, progress: f32, is_final: bool) -> StepSettings {
        /// A trial stops short of the schedule's end, where little moves.
        const SCHEDULE_SHARE: f32 = 0.9;
        let own = if is_final {
            StepSettings { resolution: 120, samples: FEWEST_SAMPLES as u32, rate: 0.5 }
        } else {
            StepSettings { resolution: 40, samples: 6_500, rate: 2.0 }
        };
        StepSettings { rate: own.rate * self.setting(learn, SCHEDULE_SHARE * progress).rate, ..own }
            .overridden(learn)
    }

    /// Step number `age` since Adam's state was last forgotten, counted from 1.
    pub(crate) fn optimizer_step(self, rate: f32, age: u32) -> OptimizerStep {
        let warmed = |warm_up: f32| rate * (age as f32 / warm_up).min(1.0);
        match self {
            Self::Paper => OptimizerStep::descent(rate),
            Self::Chase => OptimizerStep::adam_with(CHASE_BETA_1, warmed(CHASE_WARM_UP), age),
            Self::Fast | Self::Exact => OptimizerStep::adam(warmed(WARM_UP), age),
        }
    }

    pub(crate) fn rule(
        self,
        role: Role,
        &LearnSettings { filigree, mobility, .. }: &LearnSettings,
        caps: Caps,
    ) -> ParameterRule {
        // Adam's rate, the rate of plain descent, and the bounds.
        let (fast, paper, low, high) = match role {
            Role::Affine(Part::Matrix) | Role::Post(Part::Matrix) => (GEOMETRY_RATE, 1.0, -4.0, 4.0),
            Role::Affine(Part::Translation) | Role::Post(Part::Translation) => {
                (GEOMETRY_RATE, 1.0, -8.0, 8.0)
            }
            Role::FinalAffine(_) => (0.2 * GEOMETRY_RATE, 0.15, -100.0, 100.0),
            Role::VariationWeight => (GEOMETRY_RATE, 0.0, -4.0, 4.0),
            Role::VariationParameter => (GEOMETRY_RATE, 0.0, -100.0, 100.0),
            Role::Weight => (WEIGHT_RATE, 0.0, -3.0, 3.0),
            Role::Color | Role::Alpha => (COLOR_RATE, 20.0, 0.0, 1.0),
            Role::PaletteColor => (COLOR_RATE, 100.0, 0.0, 1.0),
            Role::PalettePosition | Role::PaletteSpeed => (0.02 * COLOR_RATE, 0.1, 0.0, 1.0),
            Role::Beta => (0.5 * COLOR_RATE, 1.0, 0.2, caps.color_speed),
            Role::Exposure => (COLOR_RATE, 0.0, -4.0, caps.exposure.ln()),
            Role::Brightness => (COLOR_RATE, 0.0, -4.0, 6.0),
            Role::Gamma => (COLOR_RATE, 0.0, 1.0, 6.0),
            Role::Background => (0.5 * COLOR_RATE, 0.5, 0.0, 1.0),
            Role::Position | Role::Scale | Role::Rotation | Role::Constant => {
                (FIGURE_RATE, FIGURE_RATE, -1e6, 1e6)
            }
            Role::Offset => (2.0 * FIGURE_RATE, FIGURE_RATE, -0.95, 0.95),
            // A deep system's lines turn by many angles.
            Role::Angle | Role::Taper => (0.2 * FIGURE_RATE, 0.2 * FIGURE_RATE, -1e6, 1e6),
            Role::Width => (0.2 * COLOR_RATE, 1.0, -8.0, -1.0),
            Role::NodeParameter => (NODE_RATE, 0.1, -1e6, 1e6),
            Role::Copy(_) | Role::Fixed | Role::BackgroundAlpha => (0.0, 0.0, 0.0, 0.0),
        };
        // Smaller copies leave gaps between them.
        let shrinks =
            matches!(role, Role::Affine(Part::Matrix) | Role::Post(Part::Matrix)) && self != Self::Paper;
        let decay = if shrinks { filigree } else { 0.0 };
        let mobility = if role.is_in(Groups::GEOMETRY) { mobility } else { 1.0 };
        let learning_rate = mobility * if self == Self::Paper { paper } else { fast };
        ParameterRule { learning_rate, weight_decay: decay, min: low, max: high }
    }
}

impl StepSettings {
    /// For a composition of figures alone. `first` is the long side to start at, if not the usual one.
    pub fn of_figures(Moment { learn, progress, polish, .. }: Moment, first: Option<f32>) -> Self {
        let usual = learn.recipe.setting(learn, progress);
        if learn.recipe != Recipe::Fast {
            return usual;
        }
        let (first, last) = (first.unwrap_or(FIGURE_RESOLUTIONS[0]), FIGURE_RESOLUTIONS[1]);
        let rising = first * (last / first).powf(stage(progress));
        let resolution = polish.map_or(rising as u32, |side| side.min(last as u32));
        // The budget counts a pixel as a sample.
        Self {
            resolution,
            samples: resolution * resolution,
            rate: usual.rate * polish.map_or(1.0, |_| POLISHING_RATE),
        }
        .overridden(learn)
    }

    /// With whatever the user has fixed for the whole run.
    pub fn overridden(self, learn: &LearnSettings) -> Self {
        let resolution = learn.resolution.unwrap_or(self.resolution);
        Self { resolution, samples: learn.samples.unwrap_or(self.samples), ..self }
    }
}
