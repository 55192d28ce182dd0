//! `flames bench`: samples a second and peak memory, of each back end and of flam3; and then the cost of a graph.
//!
//! Each job is a process of its own. Its rate comes from the difference between a long run and a
//! short one, so that start-up does not count.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use bevy_color::prelude::*;
use bevy_math::prelude::*;
use clap::Args;
use fractal_flames_engine::{Artwork, Composition, Flam3Tone, Flame, FlameFile, Palette, Tone, Variation};
use serde::Serialize;

use crate::arguments::{BackendName, Machine, count};
use crate::runner::Runner;
use crate::{Build, Result, bench_graph, print};

/// The side of the picture that is drawn.
const SIDE: u32 = 512;
/// Samples of each layer in a step of training.
const STEP_SAMPLES: u64 = 1_000_000;
/// A multiple of every job's step.
const SHORT_RUN: u64 = 12 * STEP_SAMPLES;
/// The long run takes at least this much longer than the short one.
const LEAST_SECONDS: f64 = 3.0;

/// The paper's two painting models: name, layers and variations.
const MODELS: [(&str, u64, &str); 2] =
    [("train linear", 4, "linear"), ("train nonlinear", 3, "spherical,handkerchief,exponential")];

#[derive(Args)]
pub struct Bench {
    /// Measure only this back end [default: each that there is]
    #[arg(long, value_enum)]
    backend: Option<BackendName>,
    /// Measure instead what the plugin costs a frame, and its memory over many spawns
    #[arg(long)]
    scene: bool,
    /// Learn, morph, reload and respawn for this long instead, and follow the memory
    #[arg(long, value_name = "SECONDS", value_parser = count::<100_000_000>, conflicts_with = "scene")]
    soak: Option<u64>,
    /// Measure only what the nodes of a graph add to a frame
    #[arg(long, conflicts_with_all = ["scene", "soak"])]
    graph: bool,
    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row {
    job: &'static str,
    backend: &'static str,
    samples_per_second: f64,
    /// Where the system tells.
    peak_megabytes: Option<u64>,
    /// Our rate over that at which flam3 renders.
    times_flam3: Option<f64>,
}

impl Bench {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        if let Some(seconds) = self.soak {
            return build.bench_soak(self.backend.unwrap_or(BackendName::Auto), seconds, self.json);
        }
        if self.scene {
            return build.bench_scene(self.backend.unwrap_or(BackendName::Cpu), self.json);
        }
        let adapter = build.adapter().filter(|_| self.backend != Some(BackendName::Cpu));
        let backends: &[&str] = match (self.backend, &adapter) {
            (Some(BackendName::Gpu), _) => &["gpu"],
            (Some(BackendName::Auto), Some(adapter)) if !adapter.is_software => &["gpu"],
            (None, Some(_)) => &["cpu", "gpu"],
            _ => &["cpu"],
        };
        let rows = if self.graph { Vec::new() } else { throughput(backends)? };
        let mut graph = Vec::new();
        for &name in backends {
            let backend = if name == "gpu" { BackendName::Gpu } else { BackendName::Cpu };
            graph
                .extend(bench_graph::measure(&mut Runner::new(build, &Machine { backend, threads: None })?)?);
        }
        let adapter = adapter.filter(|_| backends.contains(&"gpu")).map(|adapter| adapter.name);
        if self.json {
            return print(serde_json::json!({ "adapter": adapter, "results": rows, "graph": graph }));
        }
        let tables = (!self.graph).then(|| table(&rows)).into_iter().chain([bench_graph::table(&graph)]);
        print(tables.chain(adapter.map(|name| format!("gpu is {name}"))).collect::<Vec<_>>().join("\n\n"))
    }
}

fn throughput(backends: &[&'static str]) -> Result<Vec<Row>> {
    let (folder, program) = (tempfile::tempdir()?, std::env::current_exe()?);
    let [flame, picture, learned] =
        ["bench.flame", "bench.png", "learned.flame.ron"].map(|name| folder.path().join(name));
    FlameFile::new([yardstick()]).save(&flame)?;
    let mut rows: Vec<Row> =
        measure("render", "flam3", |samples| flam3(&flame, &picture, samples)).into_iter().collect();
    if rows.is_empty() {
        say!("flam3-render is not installed, so there is nothing to compare with");
    }
    let flam3_rate = rows.first().map(|row| row.samples_per_second);
    for &backend in backends {
        let ours = |verb: &str, input: &Path, output: &Path| {
            let mut command = Command::new(&program);
            command.arg(verb).arg(input).arg("-o").arg(output).args(["--backend", backend]);
            command
        };
        rows.push(measure("render", backend, |samples| {
            let mut command = ours("render", &flame, &picture);
            command.arg(format!("--samples={samples}"));
            command
        })?);
        for (job, layers, variations) in MODELS {
            rows.push(measure(job, backend, |samples| {
                let mut command = ours("fit", &picture, &learned);
                command.args(["--generators=24", "--resolution=200", "--variations", variations]);
                let counts = [
                    ("layers", layers),
                    ("samples", STEP_SAMPLES),
                    ("steps", samples / layers / STEP_SAMPLES),
                ];
                command.args(counts.map(|(flag, count)| format!("--{flag}={count}")));
                command
            })?);
        }
    }
    rows.iter_mut().for_each(|row| row.times_flam3 = flam3_rate.map(|rate| row.samples_per_second / rate));
    Ok(rows)
}

fn table(rows: &[Row]) -> String {
    let line = |[job, backend, rate, ratio, memory]: [&str; 5]| {
        format!("{job:<16} {backend:<8} {rate:>12} {ratio:>8} {memory:>8}")
    };
    let row = |row: &Row| {
        let rate = format!("{:.1}", row.samples_per_second / 1e6);
        let ratio = row.times_flam3.map_or("-".into(), |ratio| format!("{ratio:.2}"));
        line([
            row.job,
            row.backend,
            &rate,
            &ratio,
            &row.peak_megabytes.map_or("-".into(), |peak| peak.to_string()),
        ])
    };
    let lines = [line(["job", "back end", "M samples/s", "× flam3", "peak MB"])]
        .into_iter()
        .chain(rows.iter().map(row));
    lines.collect::<Vec<_>>().join("\n")
}

/// A flame that both programs draw alike: four variations, a palette, and no density estimation.
fn yardstick() -> Artwork {
    let mut flame = Flame::random(4, 1);
    for (index, (generator, name)) in
        flame.generators.iter_mut().zip(["linear", "spherical", "swirl", "julia"]).enumerate()
    {
        generator.variations = vec![Variation::new(name, 0.6)];
        generator.palette_position = index as f32 / 3.0;
    }
    let mut tone = Flam3Tone::default();
    tone.estimator_radius = 0.0;
    flame.tone = Tone::Flam3(tone);
    flame.palette = Some(Palette::new(
        (0..256_u16).map(|hue| Srgba::from(Hsva::hsv(hue.into(), 0.7, 1.0)).to_f32_array_no_alpha()),
    ));
    let mut artwork = Artwork::new(Composition::new(UVec2::splat(SIDE)).with_quality(1.0), [flame]);
    artwork.zoom(0.6);
    artwork
}

fn flam3(flame: &Path, picture: &Path, samples: u64) -> Command {
    let mut command = Command::new("flam3-render");
    command
        .env("in", flame)
        .env("out", picture)
        .env("qs", (samples as f64 / f64::from(SIDE * SIDE)).to_string());
    command
}

fn measure(job: &'static str, backend: &'static str, command: impl Fn(u64) -> Command) -> Result<Row> {
    say!("measuring: {job}, {backend}");
    // The first run fills the driver's shader cache.
    let short = run(command(SHORT_RUN))?.0.min(run(command(SHORT_RUN))?.0);
    let mut samples = SHORT_RUN;
    loop {
        samples *= 3;
        let (seconds, peak_megabytes) = run(command(samples))?;
        if seconds - short >= LEAST_SECONDS {
            let samples_per_second = (samples - SHORT_RUN) as f64 / (seconds - short);
            return Ok(Row { job, backend, samples_per_second, peak_megabytes, times_flam3: None });
        }
    }
}

/// The time that a process takes, and its peak memory in megabytes.
fn run(mut command: Command) -> Result<(f64, Option<u64>)> {
    let (started, messages) = (Instant::now(), tempfile::NamedTempFile::new()?);
    let mut child = command.stdout(Stdio::null()).stderr(messages.reopen()?).spawn()?;
    let mut peak = None;
    loop {
        peak = peak.max(megabytes(child.id(), "VmHWM:").map(|peak| peak.ceil() as u64));
        match child.try_wait()? {
            Some(status) if status.success() => return Ok((started.elapsed().as_secs_f64(), peak)),
            Some(_) => {
                let said = std::fs::read_to_string(&messages)?;
                return Err(said
                    .lines()
                    .last()
                    .unwrap_or("a run failed")
                    .trim_start_matches("error: ")
                    .into());
            }
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
}

/// A figure of a process's memory, by the label that Linux gives it.
pub fn megabytes(process: u32, label: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1000.0)
}
