//! The chains of the chaos game that one job runs, and the constants that both back ends sample by.

use std::ops::RangeInclusive;

use super::{cost, random};

/// A coordinate past this restarts its chain, as in flam3.
pub const FARTHEST: f32 = 1e10;

/// The numbers in a bin: four of colour, and the weight.
pub const CHANNELS: usize = 5;

/// The draw that picks a generator is below this.
pub const DRAWS: u32 = 1 << 24;

/// The most samples that go into integer bins before they are flushed.
pub const ROUND_SAMPLES: u64 = 1 << 24;

/// About how many steps a flame's chains need to forget where they started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mixing {
    /// For a chain that shrinks at the mean rate.
    pub usual: u32,
    /// For all but about one chain in a thousand. It is far more where maps undo each other, as a gasket's do.
    pub slowest: u32,
}

/// How a drawing's chains get onto the attractor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarmUp {
    /// They take at least so many steps unseen.
    Steps(u32),
    /// They are flam3's. It plots a slow flame before that has settled, and the haze is part of its picture.
    AsFlam3,
}

impl WarmUp {
    /// Enough for most flames.
    pub const USUAL: u32 = 32;
    /// Mesa's software driver ends a shader after 65,535 turns of its loops.
    pub const LONGEST: u32 = 4096;
    /// flam3's steps unseen, and the samples that it then plots.
    const FLAM3_STEPS: u32 = 15;
    const FLAM3_LENGTH: u32 = 10_000;

    /// The fewest samples that a chain should plot.
    fn length(self) -> u32 {
        match self {
            Self::Steps(steps) => 2 * steps.min(Self::LONGEST).next_power_of_two(),
            Self::AsFlam3 => Self::FLAM3_LENGTH,
        }
    }

    /// The samples of one group of such chains.
    pub fn smallest_round(self) -> u64 {
        u64::from(Chains::GROUP * self.length())
    }
}

/// The chains of one layer. Each takes `warm_up` steps unseen and then plots `length` samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chains {
    pub seed: u64,
    /// The index of the first.
    pub first: u32,
    pub count: u32,
    pub warm_up: u32,
    pub length: u32,
}

impl Chains {
    /// Chains come in multiples of this: a workgroup, or four SIMD vectors.
    pub const GROUP: u32 = 64;
    /// While learning, the adjoint holds this many steps of a chain.
    pub const LEARNING_STEPS: u32 = 64;

    pub const NONE: Self = Self { seed: 0, first: 0, count: 0, warm_up: 0, length: 1 };

    /// At least `samples` samples.
    pub fn new(seed: u64, samples: u64, warm_up: u32, length: u32) -> Self {
        let count = samples.div_ceil(length.into()).max(1).next_multiple_of(Self::GROUP.into()) as u32;
        Self { seed, first: 0, count, warm_up, length }
    }

    /// For flames of at least so many generators. Few must each be large to cover anything, so their
    /// chains are slow to forget where they started.
    pub fn for_learning(seed: u64, samples: u64, generators: usize) -> Self {
        let warm_up = if generators < 8 { 32 } else { 12 };
        Self::new(seed, samples, warm_up, Self::LEARNING_STEPS - warm_up)
    }

    /// The same chains for learning, with a longer warm-up if their flame needs far more `steps` to settle.
    #[must_use]
    pub fn for_slow_learning(self, steps: u32) -> Self {
        /// With this a step takes about five times as long.
        const LONGEST: u32 = 512;
        Self { warm_up: if steps > Self::LEARNING_STEPS { steps.min(LONGEST) } else { self.warm_up }, ..self }
    }

    /// Chains that are about as many as are `wanted`, if their length is within its bounds. The length
    /// is a power of 2, so that a few more samples keep those there were, and the grain with them.
    pub fn for_drawing(seed: u64, samples: u64, wanted: u64, lengths: RangeInclusive<u32>) -> Self {
        let length = (samples / wanted).clamp((*lengths.start()).into(), (*lengths.end()).into());
        Self::new(seed, samples, WarmUp::USUAL, 1 << length.ilog2())
    }

    /// About as many samples, from chains that suit a flame.
    #[must_use]
    pub fn with_warm_up(self, warm_up: WarmUp) -> Self {
        let longest = (self.samples() / u64::from(Self::GROUP)).min(warm_up.length().into()) as u32;
        let steps = match warm_up {
            WarmUp::Steps(steps) => steps.clamp(self.warm_up, WarmUp::LONGEST),
            WarmUp::AsFlam3 => WarmUp::FLAM3_STEPS,
        };
        Self::new(self.seed, self.samples(), steps, self.length.max(longest))
    }

    pub fn samples(self) -> u64 {
        u64::from(self.count) * u64::from(self.length)
    }

    /// Their samples, and their warm-up counted as samples.
    pub fn cost(self) -> f64 {
        f64::from(self.count) * (f64::from(self.length) + cost::WARM_UP_STEP * f64::from(self.warm_up))
    }

    /// The first steps, which the adjoint does not go back through. Only a slow flame has any.
    pub fn untaped_steps(self) -> u32 {
        (self.warm_up + self.length).saturating_sub(Self::LEARNING_STEPS).min(self.warm_up)
    }

    /// The index of a sample among all of these chains'. A group's samples of one step lie together.
    #[inline(always)]
    pub fn place_in_cloud(self, chain: u32, step: u32) -> u32 {
        let chain = chain - self.first;
        (chain / Self::GROUP * self.length + (step - self.warm_up - 1)) * Self::GROUP + chain % Self::GROUP
    }

    /// The same number of other chains, for a layer.
    pub fn of_layer(self, layer: usize) -> Self {
        Self { seed: random::derive(self.seed, layer as u64), ..self }
    }

    /// Runs of at most `most` chains.
    pub fn split(self, most: u32) -> impl Iterator<Item = Self> {
        (0..self.count).step_by(most as usize).map(move |at| Self {
            first: self.first + at,
            count: most.min(self.count - at),
            ..self
        })
    }

    /// Runs that each fit in integer bins.
    pub fn rounds(self) -> impl Iterator<Item = Self> {
        self.split((ROUND_SAMPLES as u32 / self.length / Self::GROUP).max(1) * Self::GROUP)
    }

    /// What a sample of weight 1 adds to an integer bin. Were every sample of these chains to land
    /// in one bin, it would still not overflow.
    pub fn fixed_point(self, largest_opacity: f32) -> f32 {
        ((u64::from(u32::MAX) / self.samples()).min(1 << 16) - 1) as f32 / largest_opacity
    }
}
