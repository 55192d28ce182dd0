//! The counter-based random stream: any draw of any step of any chain can be had again from its
//! indices, so the adjoint replays chains instead of storing them. `shaders/random.wgsl` is its twin.

/// 2³² / φ: successive multiples are far apart.
pub const STRIDE: u32 = 0x9e37_79b9;

/// The draws of a step that the sampler takes for itself. Programs count theirs from 0.
pub const START_DRAW: u32 = 1 << 20;
/// Flips a step's key, so that the final generator's draws differ from the generator's.
pub const PLOT_KEY: u32 = 0x5bd1_e995;

/// A bijection in which each bit of the input changes half of the output's, by Wellons's constants.
#[inline(always)]
pub fn mix(mut x: u32) -> u32 {
    x = (x ^ (x >> 16)).wrapping_mul(0x21f0_aaad);
    x = (x ^ (x >> 15)).wrapping_mul(0x735a_2d97);
    x ^ (x >> 15)
}

/// The 64 bits that name a chain. With only 32, chains would repeat within one large drawing.
#[inline(always)]
pub fn chain(seed: u64, index: u32) -> [u32; 2] {
    let scrambled = mix(index.wrapping_add(STRIDE));
    [mix(scrambled ^ seed as u32), mix(scrambled.wrapping_add((seed >> 32) as u32)) | 1]
}

/// The key of a step. Step 0 is the start, and the key itself picks the generator of later ones.
#[inline(always)]
pub fn key([start, stride]: [u32; 2], step: u32) -> u32 {
    mix(start.wrapping_add(step.wrapping_mul(stride)))
}

/// The key of a texel of a graph.
pub fn texel_key(texel: bevy_math::IVec2) -> u32 {
    mix(mix((texel.y as u32).wrapping_add(STRIDE)).wrapping_add(texel.x as u32))
}

/// Uniform in [0, 1).
#[inline(always)]
pub fn unit(bits: u32) -> f32 {
    (bits >> 8) as i32 as f32 / 16_777_216.0
}

/// The n-th draw of a step.
#[inline(always)]
pub fn draw(key: u32, n: u32) -> f32 {
    unit(mix(key.wrapping_add(n.wrapping_add(1).wrapping_mul(STRIDE))))
}

/// Where a chain starts, and starts again after it has left the finite numbers.
#[inline(always)]
pub fn start(key: u32) -> [f32; 2] {
    [2.0 * draw(key, START_DRAW) - 1.0, 2.0 * draw(key, START_DRAW + 1) - 1.0]
}

/// The palette position with which a chain starts.
pub fn start_position(key: u32) -> f32 {
    draw(key, START_DRAW + 2)
}

/// A seed for the part of a job that `index` names. This is SplitMix64's finalizer.
pub fn derive(seed: u64, index: u64) -> u64 {
    let mut x = seed.rotate_left(23) ^ index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// The same stream, in sequence, for starting points. Being ours, it gives one flame for one seed
/// in every release.
#[derive(Clone, Debug)]
pub struct Stream {
    seed: u64,
    count: u64,
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self { seed, count: 0 }
    }

    /// Uniform in `[low, high)`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.count += 1;
        low + (high - low) * unit(derive(self.seed, self.count) as u32)
    }

    /// Uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        (self.between(0.0, count as f32) as usize).min(count.saturating_sub(1))
    }
}
