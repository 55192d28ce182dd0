//! The passes that every layer of samples has, from its bins to its pixels and back: the twin of
//! `cpu::histogram`.

use bevy_math::IVec2;

use super::setup::{GROUP, PARTIALS, STAT_SUMS, SUM_BYTES};
use super::{Commands, IN_BLOCK, Setup, Shader, ShaderOptions};
use crate::error::Result;
use crate::plan::layout::TONE;
use crate::plan::{
    CHANNELS, Estimator, Gather, Grid, PAINT_INPUTS, Pass, ToneKind, TonePrograms, cost, splat_slopes,
};

/// The size of an entry of `bin_adjoints` in `splat.wgsl`.
pub const BIN_ADJOINT_BYTES: usize = 64;
/// The most bins that one thread spreads into.
const THREAD_SPREAD: u32 = 1 << 13;
/// Fixed-point units for a level of brightness × contrast. A level is that times a logarithm, which
/// stays far below the 128 that would overflow.
const LEVEL_UNITS: f32 = (1 << 25) as f32;

pub fn paint_shader(tone: &TonePrograms) -> Result<Shader> {
    Ok(Shader::compositing(["paint"])?
        .with(&tone.paint.forward.to_wgsl("tone", PAINT_INPUTS, &IN_BLOCK))
        .with(&tone.paint.adjoint.to_wgsl("tone_adjoint", PAINT_INPUTS + 4, &IN_BLOCK))
        .with(&tone.glow.to_wgsl("glow", PAINT_INPUTS + 1, &IN_BLOCK)))
}

pub fn shaders(tone: &TonePrograms, options: ShaderOptions) -> Result<Vec<Shader>> {
    let level = tone.level.as_ref().map(|level| {
        Shader::new(["random", "estimator"]).with(&level.to_wgsl("level", PAINT_INPUTS, &IN_BLOCK))
    });
    let gather = tone.level.is_some().then(|| Shader::new(["random", "gather"]));
    let gain = (!options.is_learning).then(|| Shader::new(["gain"]));
    Ok([Shader::new(["splat"]), paint_shader(tone)?]
        .into_iter()
        .chain(level)
        .chain(gather)
        .chain(gain)
        .collect())
}

fn prepare_stats(commands: &mut Commands) {
    commands.reserve_shared("partials", 4 * (STAT_SUMS * PARTIALS) as usize);
    // The sums, the peak and its pixel.
    commands.reserve("stats", 4 * (STAT_SUMS as usize + 2));
}

/// Reserves what [`paint_sums`] and [`sums_adjoint`] need.
pub fn prepare_sums(grid: &Grid, commands: &mut Commands) {
    let pixels = grid.region.area();
    prepare_stats(commands);
    // The adjoint needs each layer's sums.
    commands.reserve("sums", SUM_BYTES * pixels);
    commands.reserve("below", 16 * pixels);
    commands.reserve_shared("sums_adjoint", SUM_BYTES * pixels);
}

pub fn prepare(tone: &TonePrograms, grid: &Grid, is_learning: bool, commands: &mut Commands) {
    let (pixels, bins) = (grid.region.area(), grid.bin_count());
    commands.reserve_shared("bins", 4 * CHANNELS * bins);
    commands.reserve_shared("rows", SUM_BYTES * (grid.region.size.x * grid.bins().y) as usize);
    if is_learning {
        prepare_sums(grid, commands);
        commands.reserve_shared("totals", SUM_BYTES * bins);
        commands.reserve_shared("bin_adjoints", BIN_ADJOINT_BYTES * bins);
        return commands.upload("taps", &[grid.taps.clone(), splat_slopes()].concat());
    }
    prepare_stats(commands);
    // The next round of a drawing needs each layer's totals.
    commands.reserve("totals", SUM_BYTES * bins);
    commands.reserve_shared("sums", SUM_BYTES * pixels);
    commands
        .reserve_shared("gains", 4 * grid.cells().map_or(0, |cells| cells.count.element_product() as usize));
    commands.upload("taps", &grid.taps);
    if let Some(kernel) = &grid.round_kernel {
        commands.upload("round_kernel", &kernel[..]);
    }
    if let Some(gather) = &grid.gather {
        commands.reserve_shared("gathered", SUM_BYTES * bins);
        commands.upload("cumulative", &gather.scatter.cumulative[..]);
    }
    if tone.level.is_some() {
        commands.reserve_shared("levels", SUM_BYTES * bins);
        commands.upload("kernels", grid.estimator.as_ref().map_or(&[][..], |estimator| &estimator.kernels));
    }
}

/// The numbers of a layer's dispatches that its grid decides, with so many `samples` in its sums.
pub fn setup(Pass { start, grid, glow, .. }: Pass, samples: f64) -> Setup {
    let (bin_scale, bin_offset) = grid.to_bins();
    Setup {
        block: start,
        size: grid.region.size,
        bins: grid.bins(),
        bin_scale,
        bin_offset,
        pixels_per_unit: grid.pixels_per_unit(),
        oversample: grid.oversample,
        first_tap: grid.first_tap(),
        taps: grid.taps.len() as u32,
        unit: grid.unit(samples),
        glow,
        adjoint_factor: 1.0,
        ..Setup::default()
    }
}

/// What a sample of weight 1 adds to a bin, in a round of so many `samples`. In a large round the heaviest adds
/// 254 or 255, so that carries are rare, and even all of them in one bin overflow nothing; see
/// `shaders/bins.wgsl`. A small round has few samples to average its rounding away, and takes finer units.
pub fn fixed_point(samples: u64, largest_opacity: f32) -> f32 {
    ((1 << 26) / samples.max(1)).clamp(254, 8190) as f32 / largest_opacity
}

/// Moves the bins to the totals, or adds them if it `keeps` those there are.
pub fn flush(keeps: bool, commands: &mut Commands) {
    commands.setup.keeps_totals = keeps.into();
    commands.each("flush", commands.setup.bins.element_product() as usize);
}

/// [`flush`] for a layer that has no samples.
pub fn flush_nothing(keeps: bool, commands: &mut Commands) {
    commands.setup.fixed_point = 1.0;
    flush(keeps, commands);
}

/// Filters the totals down to the sums of pixels.
fn convolve(commands: &mut Commands) {
    let Setup { size, bins, .. } = commands.setup;
    commands.each("convolve_across", (size.x * bins.y) as usize);
    commands.each("convolve_down", size.element_product() as usize);
}

/// Finds the largest weight among the sums, if the tone needs it. It is at least `known_peak`.
fn find_peak(tone: &TonePrograms, known_peak: f32, commands: &mut Commands) {
    if tone.kind == ToneKind::Peak {
        commands.setup.known_peak = known_peak;
        commands.groups("find_peaks", PARTIALS / GROUP);
        commands.groups("find_peak", 1);
    }
}

/// From the totals to the picture, for a step of learning.
pub fn forward(tone: &TonePrograms, pass: Pass, commands: &mut Commands) {
    convolve(commands);
    paint_sums(tone, pass, commands);
}

/// [`forward`] without the splat, for a layer that has filled in the sums of its pixels itself.
pub fn paint_sums(tone: &TonePrograms, pass: Pass, commands: &mut Commands) {
    find_peak(tone, 0.0, commands);
    commands.each("paint_for_learning", pass.grid.region.area());
}

/// From `picture_adjoint` to `sums_adjoint`. The gradient of the header is left in `stats`.
pub fn sums_adjoint(tone: &TonePrograms, commands: &mut Commands) {
    commands.groups("paint_adjoint", PARTIALS / GROUP);
    commands.reduce(STAT_SUMS, "stats", 0);
    if tone.kind == ToneKind::Peak {
        commands.groups("peak_adjoint", 1);
    }
}

/// [`sums_adjoint`], and on to `bin_adjoints`.
pub fn adjoint(tone: &TonePrograms, pass: Pass, commands: &mut Commands) {
    sums_adjoint(tone, commands);
    commands.each("convolve_adjoint", pass.grid.bin_count() / 4);
}

/// From the totals to the picture, for a drawing.
pub fn draw(tone: &TonePrograms, pass: Pass, peak: f32, commands: &mut Commands) {
    if let Some(part) = &pass.grid.gather {
        gather(part, pass.grid, commands);
        if part.has_below {
            return;
        }
        commands.alias("totals", "gathered");
    }
    if tone.level.is_some() {
        if let Some(estimator) = &pass.grid.estimator {
            spread_levels(pass, estimator, commands);
        } else {
            commands.each("find_levels", pass.grid.bin_count());
        }
        commands.alias("totals", "levels");
    }
    match &pass.grid.round_kernel {
        Some(kernel) => commands.each_costing(
            "convolve_round",
            pass.grid.region.area(),
            cost::GATHER * kernel.len() as f64,
        ),
        None => convolve(commands),
    }
    find_peak(tone, peak, commands);
    if let Some(cells) = pass.grid.cells() {
        let (cell_side, first_centre) = (cells.side, cells.first_centre);
        commands.setup = Setup { cells: cells.count, cell_side, first_centre, ..commands.setup };
        let each = cost::GAIN * f64::from(cell_side * cell_side);
        commands.each_costing("find_gains", cells.count.element_product() as usize, each);
    }
    commands.each("paint", pass.grid.region.area());
}

/// Adds the totals to `gathered`.
fn gather(part: &Gather, grid: &Grid, commands: &mut Commands) {
    commands.setup = Setup {
        first_bin: grid.first_bin(),
        density: part.density,
        color_gain: part.color_gain,
        least_parts: part.least_parts,
        scatter_reach: part.scatter.reach,
        keeps_totals: part.has_above.into(),
        ..commands.setup
    };
    commands.each_costing("gather", grid.bin_count(), cost::gathering(part));
}

/// Fills `levels` with flam3's levels, spread by the estimator.
fn spread_levels(Pass { block, grid, .. }: Pass, estimator: &Estimator, commands: &mut Commands) {
    let Estimator { neighbours, count_scale, steepness, .. } = *estimator;
    let (brightness, contrast) = (block[TONE as usize].exp(), block[TONE as usize + 1]);
    let fixed_point = LEVEL_UNITS / (brightness * contrast).max(1e-20);
    let kernels = estimator.kernels.len() as u32;
    commands.setup = Setup { neighbours, count_scale, steepness, kernels, fixed_point, ..commands.setup };
    let reach = Estimator::reach_of(estimator.kernels[0][0]);
    let side = 2 * reach as u32 + 1;
    let rows = (THREAD_SPREAD / side).clamp(1, side);
    for first in (-reach..=reach).step_by(rows as usize) {
        commands.setup.spread_rows = IVec2::new(first, first + rows as i32 - 1);
        commands.each_costing("spread", grid.bin_count(), cost::SPREAD * f64::from(rows * side));
    }
    commands.alias("totals", "levels");
    commands.each("flush_levels", grid.bin_count());
}
