//! Moving pictures on simulated devices: each frame has a new one, and none has too much work.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy::prelude::*;

use super::headless::app_with;
use super::reference::passes::with_palette;
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Executor, LearnJob, Learned, Speedometer, Worker};
use crate::plan::field::FieldJob;
use crate::plan::{Chains, Region};
use crate::*;

const SIZE: UVec2 = UVec2::new(1920, 1080);
const PERIOD: f64 = 1.0 / 60.0;
/// The seconds of a frame for which the app's own rendering has the device.
const HOST: f64 = 0.004;

/// A GPU that does no work, and only counts the time that it would take.
#[derive(Default)]
struct Device {
    /// In samples a second.
    speed: f64,
    has_timestamps: bool,
    speedometer: Speedometer,
    frame: u32,
    /// The jobs of this frame.
    cost: u64,
    seconds: f64,
    shown: Vec<Region>,
    /// The pixels that the last job drew.
    drawn: UVec2,
}

#[derive(Clone)]
struct Simulated(Arc<Mutex<Device>>);

/// With the frame in which each job will report: two frames late, as a real one does.
struct Drawer(Simulated, VecDeque<u32>);

impl Worker<DrawJob, Drawn> for Drawer {
    fn submit(&mut self, job: DrawJob) {
        // Not the job's own estimate: every step counts in full, as do bins, and taps count for a quarter.
        let mut work = job.grids.iter().map(|grid| grid.bin_count() as f64).sum::<f64>();
        for round in job.rounds.iter().flatten() {
            work += f64::from(round.chains.count) * f64::from(round.chains.warm_up + round.chains.length);
            work += round.warp.as_ref().map_or(0.0, |(warp, _)| 0.25 * (warp.stage_taps + warp.picture_taps));
        }
        let mut device = self.0.0.lock().unwrap();
        let seconds = work / device.speed;
        device.speedometer.record(job.cost, Duration::from_secs_f64(seconds));
        (device.cost, device.seconds, device.drawn) =
            (device.cost + job.cost, device.seconds + seconds, job.region.size);
        device.shown.extend(job.show.map(|show| show.delivered()));
        self.1.push_back(device.frame + 2);
    }

    fn poll(&mut self) -> Option<Result<Drawn>> {
        let now = self.0.0.lock().unwrap().frame;
        self.1.pop_front_if(|due| *due <= now).map(|_| Ok(Drawn::default()))
    }
}

impl Executor for Simulated {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>> {
        unreachable!("nothing learns")
    }

    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>> {
        Box::new(Drawer(self.clone(), VecDeque::new()))
    }

    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>> {
        unreachable!("there are no shapes")
    }

    fn tile_bins(&self, _: usize) -> usize {
        // WebGPU's least.
        4 << 20
    }

    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains {
        Chains::for_drawing(seed, samples, 1 << 16, 64..=256)
    }

    fn speed(&self) -> Option<f64> {
        let device = self.0.lock().unwrap();
        device.speedometer.speed().filter(|_| device.has_timestamps)
    }
}

fn fit() -> Artwork {
    FlameFile::load("assets/chelsea.flame.ron").unwrap().artworks.remove(0)
}

/// As Electric Sheep has them: variations, a palette, supersampling and a wide estimator.
fn sheep() -> Artwork {
    let tone = changed!(Flam3Tone::default(), supersample: 2, estimator_radius: 14.0);
    let flame = Flame::random(5, 3).with_variations(["spherical", "julian", "linear"]);
    let flame = with_palette(changed!(flame, tone: Tone::Flam3(tone)), 256);
    Artwork::new(Composition::default().with_quality(1000.0), [flame])
}

#[derive(Debug)]
struct Outcome {
    late_frames: usize,
    /// The pixels that were drawn for the last picture, and how often that size changed.
    drawn: UVec2,
    size_changes: usize,
}

/// Turns an artwork for some seconds, and checks every frame after the first few.
fn play(artwork: Artwork, size: UVec2, speed: f64, has_timestamps: bool) -> Outcome {
    const SETTLED: u32 = 200;
    let mut app = app_with(FractalFlamesPlugin::new(Backend::Cpu), false, "assets");
    let device = Simulated(Arc::new(Mutex::new(Device { speed, has_timestamps, ..default() })));
    app.init_resource::<Time<Real>>().world_mut().resource_mut::<ActiveBackend>().simulated =
        Some(Box::new(device.clone()));
    let morph = Morph::new([artwork.clone().resized(size)], Motion::ROTATION, &default()).unwrap();
    let entity = app.world_mut().spawn(artwork.resized(size).into_bundle()).id();
    let (mut outcome, mut seconds) =
        (Outcome { late_frames: 0, drawn: UVec2::ZERO, size_changes: 0 }, PERIOD);
    for frame in 0..SETTLED + 240 {
        let world = app.world_mut();
        world.resource_mut::<Time<Real>>().update_with_duration(Duration::from_secs_f64(seconds));
        let layers = world.get::<Children>(entity).unwrap().to_vec();
        for (layer, flame) in layers.into_iter().zip(morph.sample_clamped(frame as f32 / 5000.0).flames) {
            world.entity_mut(layer).insert(flame);
        }
        let updates = world.get::<Picture>(entity).unwrap().updates();
        app.update();

        let mut device = device.0.lock().unwrap();
        // The display waits for its next refresh.
        seconds = ((HOST + device.seconds) / PERIOD).ceil() * PERIOD;
        if frame >= SETTLED {
            let allowance = app.world().resource::<FlameBudget>().in_use();
            assert!(
                device.cost as f64 <= 1.25 * allowance as f64,
                "frame {frame}: {} for {allowance}",
                device.cost
            );
            assert_eq!(device.shown, [Region::whole(size)], "frame {frame} has no whole picture");
            assert_eq!(app.world().get::<Picture>(entity).unwrap().updates(), updates + 1, "frame {frame}");
            outcome.late_frames += usize::from(seconds > 1.5 * PERIOD);
            outcome.size_changes += usize::from(device.drawn != outcome.drawn);
        }
        outcome.drawn = device.drawn;
        (device.frame, device.cost, device.seconds) = (frame + 1, 0, 0.0);
        device.shown.clear();
    }
    outcome
}

#[test]
fn a_moving_picture_is_new_in_every_frame_on_a_fast_device_and_a_slow_one() {
    // A desktop's GPU, and an old laptop's.
    let (fast, slow) = (8e9, 1.5e8);
    for (name, artwork) in [("fit", fit()), ("sheep", sheep())] {
        for has_timestamps in [true, false] {
            let [on_fast, on_slow] =
                [fast, slow].map(|speed| play(artwork.clone(), SIZE, speed, has_timestamps));
            let case = format!("{name}, timestamps {has_timestamps}: {on_fast:?}, {on_slow:?}");
            assert!(on_fast.drawn == SIZE && (240..960).contains(&on_slow.drawn.x), "{case}");
            // Without timestamps, only a late frame can show where the limit is.
            let most_late = if has_timestamps { 0 } else { 3 };
            assert!(on_fast.late_frames <= most_late && on_slow.late_frames <= most_late, "{case}");
            assert!(on_slow.size_changes <= 6, "{case}");
        }
    }
}

#[test]
fn a_moving_picture_too_large_for_one_buffer_still_shows_one_moment() {
    let outcome = play(fit(), 2 * SIZE, 3e10, true);
    assert!(outcome.drawn.x > SIZE.x && outcome.late_frames == 0, "{outcome:?}");
}
