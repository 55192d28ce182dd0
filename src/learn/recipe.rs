//! The recipes: what is learned, how fast, and at which resolution as a run goes on.

use std::f32::consts::PI;

use bevy::prelude::*;

use super::{Learn, tune};
use crate::model::{Flame, Groups};
use crate::plan::layout::{Part, Role};
use crate::plan::{Damping, Pace, Rule};

/// A way of learning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum Recipe {
    /// Many cheap steps of Adam, coarse to fine, from generators placed on the target.
    #[default]
    Fast,
    /// Bannister and Nowrouzezahrai's: a random start, their tone, a million samples at 200
    /// pixels, and plain gradient descent.
    Paper,
}

/// What a step is made of, at some point of a run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub resolution: u32,
    pub samples: u32,
    pub rate: f32,
}

impl Recipe {
    pub(super) fn damping(self) -> Damping {
        Damping { clip: tune("CLIP", 4.0), discount: tune("DISCOUNT", 0.7) }
    }

    /// The groups that it learns, of a flame or else of the composition.
    pub(super) fn groups(self, flame: Option<&Flame>) -> Groups {
        let groups = match self {
            Self::Paper => {
                Groups::AFFINES | Groups::BETA | Groups::FINAL_AFFINE | Groups::COLORS | Groups::BACKGROUND
            }
            // After a linear variation alone, these would only repeat the affine.
            Self::Fast if flame.is_some_and(|flame| flame.variation_names() == ["linear"]) => {
                Groups::ALL - (Groups::POST_AFFINES | Groups::VARIATION_WEIGHTS)
            }
            Self::Fast => Groups::ALL,
        };
        if tune("NOWEIGHTS", 0.0) > 0.0 { groups - Groups::WEIGHTS } else { groups }
    }

    pub(super) fn setting(self, learn: &Learn, progress: f32) -> Setting {
        let own = match self {
            Self::Paper => Setting { resolution: 200, samples: 1_000_000, rate: 1.0 },
            Self::Fast => {
                let (first, last) = (tune("RES0", 80.0), tune("RES1", 320.0));
                let stage = (progress * 8.0).floor().min(7.0) / 7.0;
                let resolution = first * (last / first).powf(stage.powf(tune("RESPOW", 1.5)));
                let samples = (tune("SPP", 2.0) * resolution * resolution).max(tune("MINS", 26_000.0));
                let floor = tune("FLOOR", 0.02);
                let rate = floor + (1.0 - floor) * 0.5 * (1.0 + (PI * progress).cos());
                Setting { resolution: resolution.round() as u32, samples: samples as u32, rate }
            }
        };
        let resolution = learn.resolution.unwrap_or(own.resolution);
        Setting { resolution, samples: learn.samples.unwrap_or(own.samples), ..own }
    }

    /// Like [`setting`](Self::setting), within the trial of a start.
    pub(super) fn trial_setting(self, learn: &Learn, progress: f32) -> Setting {
        Setting {
            resolution: learn.resolution.unwrap_or(tune("TRES", 48.0) as u32),
            samples: learn.samples.unwrap_or(tune("TSAM", 10_000.0) as u32),
            rate: tune("TRATE", 2.0) * self.setting(learn, 0.9 * progress).rate,
        }
    }

    /// The pace of step number `age` since Adam's state was last forgotten, counted from 1.
    pub(super) fn pace(self, rate: f32, age: u32) -> Pace {
        // The share that makes a running mean exact from its first term on.
        let share = |memory: f32| (1.0 - memory) / (1.0 - memory.powi(age.min(100_000) as i32));
        let warm_up = if self == Self::Fast { (age as f32 / tune("WARM", 20.0)).min(1.0) } else { 1.0 };
        Pace {
            rate: rate * warm_up,
            mean_share: share(tune("B1", 0.9)),
            square_share: share(tune("B2", 0.95)),
            adaptive: f32::from(self == Self::Fast),
        }
    }

    pub(super) fn rule(self, role: Role, filigree: f32) -> Rule {
        let (geometry, color) = (tune("LR", 0.02), tune("LRC", 0.04));
        // Adam's rate, the rate of plain descent, and the bounds.
        let (fast, paper, low, high) = match role {
            Role::Affine(Part::Matrix) | Role::Post(Part::Matrix) => {
                (geometry * tune("LRM", 1.0), 0.3, -4.0, 4.0)
            }
            Role::Affine(Part::Translation) | Role::Post(Part::Translation) => (geometry, 0.3, -8.0, 8.0),
            Role::FinalAffine(_) => (geometry * tune("LRF", 0.2), 0.05, -100.0, 100.0),
            Role::VariationWeight => (geometry, 0.0, -4.0, 4.0),
            Role::VariationParameter => (geometry, 0.0, -100.0, 100.0),
            Role::Weight => (tune("LRW", 0.003), 0.0, -tune("WMAX", 3.0), tune("WMAX", 3.0)),
            Role::Color | Role::Alpha => (color, 10.0, 0.0, 1.0),
            Role::PaletteColor => (color, 100.0, 0.0, 1.0),
            Role::PalettePosition => (0.02 * color, 0.1, 0.0, 1.0),
            Role::PaletteSpeed => (0.02 * color, 0.1, 0.0, 1.0),
            Role::Beta => (0.5 * color, 1.0, 0.2, tune("SPEEDMAX", 0.98)),
            Role::Exposure => (color, 0.0, -4.0, tune("EXPMAX", 4.0).ln()),
            Role::Brightness => (color, 0.0, -4.0, 6.0),
            Role::Gamma => (color, 0.0, 1.0, 6.0),
            Role::Background => (0.5 * color, 0.5, 0.0, 1.0),
            Role::Fixed => (0.0, 0.0, 0.0, 0.0),
        };
        let shrinks =
            matches!(role, Role::Affine(Part::Matrix) | Role::Post(Part::Matrix)) && self == Self::Fast;
        let decay = if shrinks { tune("DECAY", 0.0) + filigree } else { 0.0 };
        Rule { rate: if self == Self::Fast { fast } else { paper * tune(if high == 1.0 { "PC" } else { "PG" }, 1.0) }, decay, low, high }
    }
}
