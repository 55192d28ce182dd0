//! A cloud of a chaos game's points on the CPU, for a motif's copies and for framing a flame.

use bevy_math::{Vec2, Vec4};

use crate::chaos_game::ChaosGame;
use crate::chaos_game::cpu::BATCH;
use crate::chaos_game::sampler::{CloudSample, GameCode, Sampler, Scratch, Sink};
use crate::cpu::buffer::{LANES, Lanes};
use crate::plan::Chains;

/// A point of the framed motif that is farther out than this is left out.
pub const FARTHEST_POINT: f32 = 1e3;

/// One packet of a cloud's points.
#[derive(Clone, Copy, Default)]
pub struct Packet {
    pub x: Lanes,
    pub y: Lanes,
    /// 0 for a point that is lost or dropped.
    pub weight: Lanes,
    /// Premultiplied.
    pub color: [Vec4; LANES],
}

#[derive(Default)]
pub struct Cloud {
    pub packets: Vec<Packet>,
    scratch: Scratch,
}

impl Cloud {
    pub fn fill(&mut self, sampler: &Sampler, chains: Chains) {
        self.packets.clear();
        self.packets.resize(chains.samples() as usize / LANES, Packet::default());
        for some in chains.split(BATCH) {
            sampler.collect(some, &mut self.scratch, |CloudSample { place, point, color, opacity }| {
                let is_near = point.abs().cmple(Vec2::splat(FARTHEST_POINT)).all();
                if let Some(packet) = self.packets.get_mut(place / LANES).filter(|_| is_near) {
                    let lane = place % LANES;
                    (packet.x.0[lane], packet.y.0[lane], packet.weight.0[lane]) = (point.x, point.y, opacity);
                    packet.color[lane] = color;
                }
            });
        }
    }
}

/// The samples of a flame that are plotted, with their colours, from the block of its layer.
pub fn points(game: &ChaosGame, block: &[f32], chains: Chains) -> Vec<CloudSample> {
    let (code, mut points) = (GameCode::new(game), Vec::new());
    if game.largest_opacity(block) > 0.0 {
        Sampler::new(game, &code, block, Sink::Cloud(chains)).collect(
            chains,
            &mut Scratch::default(),
            |sample| {
                let is_plotted = (sample.place as u64) < chains.samples() && sample.opacity > 0.0;
                points.extend((is_plotted && sample.point.is_finite()).then_some(sample));
            },
        );
    }
    points
}
