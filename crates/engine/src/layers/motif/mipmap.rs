//! The framed motif as a texture at several sizes, which its copies read while they learn.

use bevy_math::{Vec2, Vec4};

use crate::chaos_game::ChaosGame;
use crate::chaos_game::cloud::points;
use crate::math::weighted_index;
use crate::plan::Chains;

/// The finest level has 2 to this power texels on a side: about the pixels that a large copy is seen with.
pub const FINEST_LEVEL: u32 = 8;
/// About ten for each texel of the finest level that the motif covers.
const SAMPLES: u64 = 1 << 19;
const CHAIN_LENGTH: u32 = 256;
const WARM_UP: u32 = 64;
/// The texture reaches as far as this share of the light, but no farther than this radius. The time of a step goes
/// by the square of that.
const HELD_LIGHT: f32 = 0.995;
const LARGEST_RADIUS: f32 = 3.0;

/// Level `n` has `2ⁿ` texels on a side, and a border of zeros about them.
#[derive(Debug)]
pub struct Mipmap {
    /// The levels, from the coarsest. A texel is the premultiplied colour of all samples, for each unit of area.
    pub texels: Vec<Vec4>,
    /// Half of a level's side, without its border, in the plane of the framed motif.
    pub radius: f32,
    /// The samples' weight over their alpha. It is 1 unless some are translucent, and then it is their mean.
    pub weight_per_alpha: f32,
}

/// The texels in a row of a level, with the border.
pub fn stride(level: u32) -> usize {
    (1 << level) + 2
}

/// The index of a level's first texel. `first_texel` in `quads.wgsl` is its twin.
pub fn first_texel(level: u32) -> usize {
    (0..level).map(|coarser| stride(coarser).pow(2)).sum()
}

impl Mipmap {
    /// Samples the motif that has these numbers.
    pub fn new(game: &ChaosGame, block: &[f32]) -> Self {
        let _span = tracing::info_span!("motif's mipmap").entered();
        let chains = Chains::new(0, SAMPLES, WARM_UP, CHAIN_LENGTH);
        let samples = points(game, block, chains);

        const RINGS: usize = 60;
        let mut rings = [0.0_f32; RINGS];
        for sample in &samples {
            if let Some(ring) =
                rings.get_mut((sample.point.length() * (RINGS as f32 / LARGEST_RADIUS)) as usize)
            {
                *ring += sample.opacity;
            }
        }
        let last_ring = weighted_index(rings.into_iter(), HELD_LIGHT * rings.iter().sum::<f32>());
        let radius = LARGEST_RADIUS * (last_ring.unwrap_or(RINGS - 1) + 1) as f32 / RINGS as f32;

        let mut texels = vec![Vec4::ZERO; first_texel(FINEST_LEVEL + 1)];
        let (first, side) = (first_texel(FINEST_LEVEL), (1 << FINEST_LEVEL) as f32);
        let texels_per_unit = 0.5 * side / radius;
        let density = texels_per_unit.powi(2) / chains.samples() as f32;
        let (mut weight, mut alpha) = (0.0, 0.0);
        for sample in samples.iter().filter(|sample| sample.point.length_squared() < radius * radius) {
            let texel =
                ((sample.point + radius) * texels_per_unit).min(Vec2::splat(side - 1.0)).as_usizevec2() + 1;
            texels[first + texel.y * stride(FINEST_LEVEL) + texel.x] +=
                density * sample.opacity * sample.color;
            weight += f64::from(sample.opacity);
            alpha += f64::from(sample.opacity * sample.color.w);
        }
        for level in (0..FINEST_LEVEL).rev() {
            let (coarse, fine) = texels[first_texel(level)..].split_at_mut(stride(level).pow(2));
            for y in 1..=1 << level {
                for x in 1..=1 << level {
                    let corner = (2 * y - 1) * stride(level + 1) + 2 * x - 1;
                    let pair = |at: usize| fine[at] + fine[at + 1];
                    coarse[y * stride(level) + x] = 0.25 * (pair(corner) + pair(corner + stride(level + 1)));
                }
            }
        }
        Self { texels, radius, weight_per_alpha: if alpha > 0.0 { (weight / alpha) as f32 } else { 1.0 } }
    }
}
