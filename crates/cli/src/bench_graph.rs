//! The part of `flames bench` that measures what nodes add to a 1080p frame of a motif fit.
//!
//! The cases take turns, so that a machine whose speed drifts slows them all alike.

use std::ops::ControlFlow;
use std::time::Instant;

use bevy_math::UVec2;
use fractal_flames_engine::learn::{LearnSettings, Pixels, Target};
use fractal_flames_engine::{Artwork, Composition, Flame, GraphNode};
use image::RgbaImage;
use serde::Serialize;

use crate::learning::MOTIF_QUALITY;
use crate::runner::{Runner, Still};
use crate::{Result, files};

const SIZE: UVec2 = UVec2::new(1920, 1080);
const FIT_STEPS: u32 = 150;
/// Frames of each case that are timed. Before them comes one that compiles.
const ROUNDS: usize = 15;
/// The nodes of each case. The first two are what the others are compared with.
const CASES: [&[&str]; 5] = [
    &[],
    &["hue"],
    &["levels", "hue", "invert", "opacity", "vignette"],
    &["glow", "kaleidoscope"],
    &["kaleidoscope", "glow"],
];

#[derive(Serialize)]
pub struct Row {
    nodes: &'static [&'static str],
    backend: &'static str,
    /// The median time of a frame.
    milliseconds: f64,
    times_no_graph: f64,
    times_one_node: f64,
}

/// A fit of waves of colour, which fill the frame as a photograph does.
fn motif_fit(runner: &mut Runner) -> Result<Artwork> {
    let size = SIZE / 4;
    let picture = RgbaImage::from_fn(size.x, size.y, |x, y| {
        let wave = |pace: f32| (pace * x as f32 + 3.0 * (1.3 * pace * y as f32).sin()).sin();
        let [red, green, blue] = [0.021, 0.034, 0.055].map(|pace| (140.0 + 100.0 * wave(pace)) as u8);
        [red, green, blue, 255].into()
    });
    let target = Target::new(size, Pixels::from_picture(&picture)?, None)?;
    let start = Artwork::new(
        Composition::new(SIZE).with_quality(MOTIF_QUALITY),
        [Flame::motif("silk")?.into_motif()],
    );
    let settings = LearnSettings { steps: Some(FIT_STEPS), ..LearnSettings::default() };
    let mut fit =
        runner.learn(start, target, settings, "learning", |_, _, _| Ok(ControlFlow::Continue(())))?.result;
    fit.flames.iter_mut().for_each(Flame::drop_spare_copies);
    Ok(fit)
}

pub fn measure(runner: &mut Runner) -> Result<Vec<Row>> {
    let backend = runner.backend_name();
    say!("measuring: the graph, {backend}");
    let (fit, mut cases) = (motif_fit(runner)?, Vec::new());
    for nodes in CASES {
        let mut artwork = fit.clone();
        artwork.add_effects(nodes.iter().copied().map(GraphNode::new), &files::variations())?;
        cases.push((artwork, None, Vec::new()));
    }
    for round in 0..=ROUNDS {
        for (artwork, drawer, times) in &mut cases {
            // As in a video, no frame is the last one over again.
            artwork
                .flames
                .iter_mut()
                .flat_map(|flame| &mut flame.copies)
                .for_each(|copy| copy.rotation += 0.1);
            runner.replace_drawer(drawer.take());
            let started = Instant::now();
            runner.draw_while(Still::new(artwork.clone(), 0), |_| true)?;
            times.extend((round > 0).then(|| 1000.0 * started.elapsed().as_secs_f64()));
            *drawer = runner.replace_drawer(None);
        }
    }
    let median =
        |(.., mut times): (_, _, Vec<f64>)| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1;
    let medians: Vec<f64> = cases.into_iter().map(median).collect();
    let row = |(nodes, &milliseconds)| Row {
        nodes,
        backend,
        milliseconds,
        times_no_graph: milliseconds / medians[0],
        times_one_node: milliseconds / medians[1],
    };
    Ok(CASES.into_iter().zip(&medians).map(row).collect())
}

pub fn table(rows: &[Row]) -> String {
    let head = format!(
        "{:<40} {:<8} {:>8} {:>10} {:>10}",
        "a motif fit at 1920×1080", "back end", "ms", "× no graph", "× one node"
    );
    let line = |Row { nodes, backend, milliseconds, times_no_graph, times_one_node }: &Row| {
        let nodes = if nodes.is_empty() { "no graph".into() } else { nodes.join(", ") };
        format!("{nodes:<40} {backend:<8} {milliseconds:>8.1} {times_no_graph:>10.2} {times_one_node:>10.2}")
    };
    [head].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>().join("\n")
}
