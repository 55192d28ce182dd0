//! Several flames of one structure, whose chains learn in the same dispatches.
//!
//! One layer of a step has only a few thousand chains, each of which runs for long, so it leaves a GPU
//! nearly empty. Here the sampler and the sweep each take all of the layers at once. Their buffers lie one
//! after another, and the short passes between take their own layer's slice.

use std::any::Any;

use super::FlameLayer;
use super::gpu::{SWEEP_COST, run_side_by_side};
use crate::gpu::histogram::{self, BIN_ADJOINT_BYTES};
use crate::gpu::{Commands, Setup};
use crate::passes::Layer;
use crate::plan::{CHANNELS, Damping, Pass, ROUND_SAMPLES};

/// As many as `Setup` has seeds for.
const MOST_LAYERS: usize = 4;
/// The largest buffer that WebGPU promises.
const BUFFER_BYTES: usize = 128 << 20;
/// A slice starts at a multiple of 256 bytes, which it does after a multiple of this many items.
const ALIGNMENT: usize = 64;
/// The size of `LayerSlot` in `shaders/sampler_adjoint.wgsl`.
const STATS_BYTES: usize = 256;

/// A buffer that the layers have a slice each of.
struct Sliced {
    /// Its name in the shaders, and that of the whole.
    name: &'static str,
    whole: &'static str,
    bytes: usize,
}

pub struct SideBySide<'a> {
    /// The index of the first.
    first: usize,
    layers: Vec<(&'a FlameLayer, Pass<'a>)>,
}

impl<'a> SideBySide<'a> {
    /// As many as can go together of some `layers`, which start at index `first`; if that is more than one.
    pub fn new(first: usize, layers: impl Iterator<Item = (&'a dyn Layer, Pass<'a>)>) -> Option<Self> {
        let flames =
            layers.map_while(|(layer, pass)| Some(((layer as &dyn Any).downcast_ref::<FlameLayer>()?, pass)));
        let mut layers: Vec<(&FlameLayer, Pass)> = flames.take(MOST_LAYERS).collect();
        let &(leader, pass) = layers.first()?;
        let is_alike = |(layer, own): &&(&FlameLayer, Pass)| {
            layer.game.structure == leader.game.structure && own.largest_opacity == pass.largest_opacity
        };
        let room = BUFFER_BYTES / (BIN_ADJOINT_BYTES * pass.grid.bin_count().next_multiple_of(ALIGNMENT));
        layers.truncate(layers.iter().take_while(is_alike).count().min(room));
        let is_one_round = pass.largest_opacity > 0.0 && pass.chains.samples() <= ROUND_SAMPLES;
        (layers.len() > 1 && is_one_round).then_some(Self { first, layers })
    }

    pub fn layers(&self) -> usize {
        self.layers.len()
    }

    /// The setup of the first layer, with the steps from one layer's items to the next's.
    fn setup(&self) -> Setup {
        let (FlameLayer { game, .. }, pass) = self.layers[0];
        let stride = |items: usize| items.next_multiple_of(ALIGNMENT) as u32;
        Setup {
            block_stride: game.block_len as u32,
            table_stride: stride(game.tables().len as usize),
            bin_stride: stride(pass.grid.bin_count()),
            term_stride: stride(game.differentiable_len()),
            fixed_point: histogram::fixed_point(pass.chains.samples(), pass.largest_opacity),
            ..game.setup(histogram::setup(pass, pass.chains.samples() as f64))
        }
    }

    fn buffers(&self) -> [Sliced; 5] {
        let Setup { table_stride, bin_stride, term_stride, .. } = self.setup();
        [
            Sliced { name: "tables", whole: "all_tables", bytes: 16 * table_stride as usize },
            Sliced { name: "bins", whole: "all_bins", bytes: 4 * CHANNELS * bin_stride as usize },
            Sliced {
                name: "bin_adjoints",
                whole: "all_bin_adjoints",
                bytes: BIN_ADJOINT_BYTES * bin_stride as usize,
            },
            Sliced { name: "terms", whole: "all_terms", bytes: 8 * term_stride as usize },
            Sliced { name: "stats", whole: "all_stats", bytes: STATS_BYTES },
        ]
    }

    /// Selects one of the layers with its slices; or all of them, through the first. That one owns the buffers.
    fn select(&self, only: Option<usize>, commands: &mut Commands) {
        let (layer, pass) = self.layers[only.unwrap_or(0)];
        commands.select(Some(self.first + only.unwrap_or(0)));
        for Sliced { name, whole, bytes } in self.buffers() {
            let range = only.map_or(0..bytes * self.layers(), |index| index * bytes..(index + 1) * bytes);
            commands.slice(name, self.first, whole, range);
        }
        commands.setup = layer.game.setup(Setup { block: pass.start, ..self.setup() });
    }

    fn run(&self, kernel: &'static str, cost: f64, commands: &mut Commands) {
        let chains: Vec<_> = self.layers.iter().map(|(_, pass)| pass.chains).collect();
        run_side_by_side(kernel, &chains, cost, commands);
    }

    /// Like [`GpuPasses::forward`](crate::passes::GpuPasses::forward) of each layer in turn.
    pub fn forward(&self, commands: &mut Commands) {
        commands.select(Some(self.first));
        self.buffers().iter().for_each(|buffer| commands.reserve(buffer.whole, buffer.bytes * self.layers()));
        for (index, (layer, _)) in self.layers.iter().enumerate() {
            self.select(Some(index), commands);
            layer.game.tabulate(commands);
        }
        self.select(None, commands);
        self.run("sample", 1.0, commands);
        for (index, (layer, pass)) in self.layers.iter().enumerate() {
            self.select(Some(index), commands);
            histogram::flush(false, commands);
            histogram::forward(&layer.tone, *pass, commands);
        }
    }

    /// Like [`GpuPasses::adjoint`](crate::passes::GpuPasses::adjoint) of each layer, from the top down.
    pub fn adjoint(&self, Damping { clip, discount, .. }: Damping, commands: &mut Commands) {
        for (index, (layer, pass)) in self.layers.iter().enumerate().rev() {
            self.select(Some(index), commands);
            histogram::adjoint(&layer.tone, *pass, commands);
        }
        self.select(None, commands);
        commands.setup = Setup { clip, discount, ..commands.setup };
        self.run("sweep", SWEEP_COST, commands);
        for (index, (layer, _)) in self.layers.iter().enumerate() {
            self.select(Some(index), commands);
            layer.game.collect(commands);
        }
    }
}
