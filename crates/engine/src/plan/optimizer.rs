//! The optimizer's settings. Its formula is in `shaders/formulas/update.wgsl`.

use bytemuck::{Pod, Zeroable};

/// How one parameter is learned. A learning rate of 0 freezes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ParameterRule {
    pub learning_rate: f32,
    /// Decoupled, as in AdamW: it pulls the value towards 0, against a step whose size is about 1.
    pub weight_decay: f32,
    pub min: f32,
    pub max: f32,
}

/// What all parameters share in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct OptimizerStep {
    /// The schedule's factor on every learning rate.
    pub rate_scale: f32,
    /// The new gradient's weight in Adam's first and second moment, bias correction included. Both
    /// are 1 in the first step, which so forgets whatever the moments held.
    pub moment_1_weight: f32,
    pub moment_2_weight: f32,
    /// 1 for Adam, 0 for plain gradient descent.
    pub is_adam: f32,
}

impl OptimizerStep {
    /// How much of Adam's first and second moment is kept in a step. The usual 0.999 is too slow for
    /// runs of a few hundred steps, whose gradients change size with each resolution.
    pub const BETA_1: f32 = 0.9;
    pub const BETA_2: f32 = 0.95;

    /// Adam's step number `step`, counted from 1.
    pub fn adam(rate_scale: f32, step: u32) -> Self {
        Self::adam_with(Self::BETA_1, rate_scale, step)
    }

    /// Like [`adam`](Self::adam), with another first beta.
    pub fn adam_with(beta_1: f32, rate_scale: f32, step: u32) -> Self {
        let weight = |beta: f32| (1.0 - beta) / (1.0 - beta.powf(step as f32));
        Self {
            rate_scale,
            moment_1_weight: weight(beta_1),
            moment_2_weight: weight(Self::BETA_2),
            is_adam: 1.0,
        }
    }

    /// A step of plain gradient descent.
    pub fn descent(rate_scale: f32) -> Self {
        Self { is_adam: 0.0, ..Self::adam(rate_scale, 1) }
    }
}

/// Gradient clipping, and the other limits that keep rare huge terms out of a gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damping {
    /// The adjoint of a point is clipped at this many times that of a typical sample.
    pub clip: f32,
    /// For the gradient of generator weights: the credit that a choice gets for each later sample
    /// falls by this factor a step.
    pub discount: f32,
    /// A pixel across which a Julia set's escape time changes by more than this counts for less.
    pub steepness: f32,
    /// A motif's copy thins the others as it grows, since their shares sum to 1. This much of that is in its gradient.
    pub thinning: f32,
}

impl Damping {
    /// The exact gradient.
    pub const NONE: Self = Self { clip: Self::LARGEST_TERM, discount: 1.0, steepness: 1e30, thinning: 1.0 };
    /// No one sample adds more than this many typical samples' worth to a gradient.
    pub const LARGEST_TERM: f32 = 125.0;
}
