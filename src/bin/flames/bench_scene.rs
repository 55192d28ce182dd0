//! `flames bench --scene`: what the plugin costs a frame, beside the same app with no flames.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use fractal_flames_cli::{BackendName, Light, Machine, Runner, megabytes};
use fractal_flames_engine::in_bevy::to_image;
use image::RgbaImage;
use serde::Serialize;

use crate::headless::Headless;
use crate::{Result, print};

const FRAMES: usize = 600;
pub const FRAME: Duration = Duration::from_micros(16_667);
const STILL_PICTURES: u64 = 100;
const CYCLES: u64 = 1000;

/// The time of one update, in milliseconds.
#[derive(Serialize)]
struct Frames {
    scene: &'static str,
    median: f64,
    mean: f64,
    percentile_99: f64,
}

#[derive(Serialize)]
struct Memory {
    cycles: u64,
    megabytes: Option<f64>,
}

pub fn run(backend: BackendName, json: bool) -> Result<()> {
    let mut headless = Headless::new(&Machine { backend, threads: None })?;
    let target = target(512, 0)?;
    let (target, app) = (headless.add_image(target), &mut headless.app);

    let mut frames = vec![time_frames(app, "no flames")];
    let stills: Vec<Entity> = (0..STILL_PICTURES).map(|seed| spawn(app, artwork(64, seed, 4))).collect();
    stills.iter().try_for_each(|&still| finish(app, still))?;
    frames.push(time_frames(app, "100 converged compositions"));
    stills.into_iter().for_each(|still| _ = app.world_mut().despawn(still));

    let mut memory = Vec::new();
    for cycle in 1..=CYCLES {
        let entity = spawn(app, artwork(64 + cycle as u32 % 7 * 16, cycle, 1));
        // Every other one goes while it is drawn, and while it learns.
        if cycle % 2 == 0 {
            finish(app, entity)?;
        } else {
            app.world_mut().entity_mut(entity).insert(Learn::chase(target.clone()));
            (0..3).for_each(|_| app.update());
        }
        app.world_mut().despawn(entity);
        if cycle % (CYCLES / 5) == 0 {
            memory.push(Memory { cycles: cycle, megabytes: megabytes(std::process::id(), "VmRSS:") });
        }
    }

    app.insert_resource(FlameBudget::default());
    let learner = spawn(app, artwork(512, 0, 4));
    app.world_mut()
        .entity_mut(learner)
        .insert(Learn::from_image(target).with_seconds(FRAMES as f32 * FRAME.as_secs_f32()));
    frames.push(time_frames(app, "a learner of 4×64, shown live"));

    app.world_mut().despawn(learner);
    let moving = crate::bench_moving::run(&mut headless)?;

    if json {
        return print(serde_json::json!({ "frames": frames, "moving": moving, "memory": memory }));
    }
    print(format_args!("{:<32} {:>8} {:>8} {:>8}", "ms an update", "median", "mean", "99%"))?;
    for Frames { scene, median, mean, percentile_99 } in frames {
        print(format_args!("{scene:<32} {median:>8.3} {mean:>8.3} {percentile_99:>8.3}"))?;
    }
    crate::bench_moving::report(&moving)?;
    memory.iter().try_for_each(|Memory { cycles, megabytes }| {
        let size = megabytes.map_or("-".into(), |size| format!("{size:.1}"));
        print(format_args!("after {cycles:>4} spawns and despawns: {size} MB"))
    })
}

pub fn artwork(side: u32, seed: u64, layers: u64) -> Artwork {
    let flames = (0..layers).map(|layer| Flame::random(64, layers * seed + layer));
    Artwork::new(Composition::new(UVec2::splat(side)).with_quality(16.0), flames)
}

/// A picture to learn.
pub fn target(side: u32, seed: u64) -> Result<Image> {
    Ok(to_image(draw_on_cpu(artwork(side, seed, 1), 0)?))
}

pub fn draw_on_cpu(artwork: Artwork, seed: u64) -> Result<RgbaImage> {
    Runner::new(&Light, &Machine { backend: BackendName::Cpu, threads: None })?.draw(artwork, seed, "drawing")
}

pub fn spawn(app: &mut App, artwork: Artwork) -> Entity {
    // There is no camera to see it, so it must not say whether it is seen.
    app.world_mut().spawn((artwork.into_bundle(), Sprite::default())).remove::<Visibility>().id()
}

pub fn finish(app: &mut App, entity: Entity) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(300);
    while app.world().get::<Picture>(entity).is_some_and(|picture| picture.progress() < 1.0) {
        app.update();
        std::thread::sleep(Duration::from_millis(1));
        if Instant::now() > deadline {
            return Err("a picture was never finished".into());
        }
    }
    Ok(())
}

/// Updates the app, and waits for the end of the frame that `started` then. Returns the time before the wait.
pub fn frame(app: &mut App, started: Instant) -> Duration {
    app.update();
    let taken = started.elapsed();
    std::thread::sleep(FRAME.saturating_sub(taken));
    taken
}

fn time_frames(app: &mut App, scene: &'static str) -> Frames {
    eprintln!("measuring: {scene}");
    let mut times: Vec<f64> = (0..FRAMES).map(|_| 1e3 * frame(app, Instant::now()).as_secs_f64()).collect();
    times.sort_by(f64::total_cmp);
    let mean = times.iter().sum::<f64>() / FRAMES as f64;
    Frames { scene, median: times[FRAMES / 2], mean, percentile_99: times[FRAMES * 99 / 100] }
}
