//! `flames bench --soak`: an installation's life at high speed, to show that memory stays flat.

use std::path::Path;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Root};
use fractal_flames_cli::{BackendName, Host, Machine, megabytes};
use serde::Serialize;

use crate::bench_scene::{artwork, target};
use crate::headless::Headless;
use crate::{Result, print};

const ROWS: u32 = 10;
const SIDE: u32 = 128;
const FILES: [&str; 2] = ["a.flame.ron", "b.flame.ron"];
const VARIATION: &str = "variations/soak.variation.wgsl";

/// The state at the end of a part of the run. The counts are since its start.
#[derive(Clone, Copy, Default, Serialize)]
struct Row {
    seconds: u64,
    cycles: u64,
    pictures: u64,
    /// The least and the most after a cycle of this part.
    megabytes: Option<[f64; 2]>,
}

#[derive(Resource, Default)]
struct Pictures(u64);

/// Saves the flame files and the variation, each time with other contents.
fn save(folder: &Path, cycle: u64) -> Result<()> {
    let wgsl = format!(
        "fn variation(p: vec2f, weight: f32) -> vec2f {{ return weight * p + 0.1 * sin(p.yx + {cycle}.0); }}"
    );
    std::fs::write(folder.join(VARIATION), wgsl)?;
    for (seed, name) in (2 * cycle..).zip(FILES) {
        let flame = Flame::random(3 + seed as usize % 7, seed).with_variations(["soak", "linear"]);
        let composition = Composition::new(UVec2::splat(SIDE + seed as u32 % 5 * 8)).with_quality(16.0);
        FlameFile::new([Artwork::new(composition, [flame])]).save(folder.join(name))?;
    }
    Ok(())
}

/// What lives for one cycle. The first is a learner, whose end is the cycle's.
fn spawn_visitors(world: &mut World, target: &Handle<Image>, cycle: u64) -> [Entity; 3] {
    let learn = Learn::from_image(target.clone()).with_steps(16).with_seed(cycle);
    let turn = Vec2::from_angle(cycle as f32);
    let shape = Shape::new([Root::new(turn.extend(0.2), 3.0)]);
    [
        world.spawn((artwork(SIDE, cycle, 1 + cycle % 2).into_bundle(), learn)).id(),
        world
            .spawn((Composition::new(UVec2::splat(SIDE)), children![Flame::from(JuliaSet::new(0.7 * turn))]))
            .id(),
        world.spawn((shape, ShapeMesh::new(24))).id(),
    ]
}

pub fn run(backend: BackendName, seconds: u64, json: bool) -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::create_dir(folder.path().join("variations"))?;
    save(folder.path(), 0)?;
    let machine = Machine { backend, threads: None };
    let mut headless = Headless::with_assets(&machine, folder.path().to_string_lossy().into())?;
    let targets = [0, 1].map(|seed| target(SIDE, seed));
    let targets: Vec<Image> = targets.into_iter().collect::<Result<_>>()?;
    let target = headless.add_image(targets[0].clone());

    let server = headless.app.world().resource::<AssetServer>().clone();
    let world =
        headless.app.insert_resource(FlameBudget::new(1 << 20)).init_resource::<Pictures>().world_mut();
    world.add_observer(|_: On<PictureFinished>, mut pictures: ResMut<Pictures>| pictures.0 += 1);
    world.spawn(VariationFolder(server.load_folder("variations")));
    world.spawn(CompositionRoot(server.load(FILES[0])));
    world.spawn((artwork(SIDE, 2, 1).into_bundle(), Learn::chase(target.clone())));
    let keyframes = Keyframes::new(FILES.map(|name| server.load(name)), Motion::LOOP, 5.0);
    let morph = world.spawn((Composition::new(UVec2::splat(SIDE)), keyframes)).id();

    let (started, mut row, mut rows) = (Instant::now(), Row::default(), Vec::new());
    for part in 1..=ROWS {
        row.megabytes = None;
        while started.elapsed() < Duration::from_secs(seconds) * part / ROWS {
            row.cycles += 1;
            let visitors = spawn_visitors(headless.app.world_mut(), &target, row.cycles);
            headless.run(visitors[0], |learner| {
                // An app with no renderer has no clock.
                learner.world_scope(|world| {
                    let position = started.elapsed().as_secs_f32().rem_euclid(5.0) / 5.0;
                    if let Some(mut keyframes) = world.get_mut::<Keyframes>(morph) {
                        keyframes.position = position;
                    }
                });
                learner.get::<LearnProgress>()?.finished.then_some(())
            })?;
            let world = headless.app.world_mut();
            visitors.into_iter().for_each(|visitor| _ = world.despawn(visitor));
            world
                .resource_mut::<Assets<Image>>()
                .insert(&target, targets[row.cycles as usize % 2].clone())?;
            save(folder.path(), row.cycles)?;
            FILES.into_iter().chain([VARIATION]).for_each(|name| server.reload(name));
            (row.seconds, row.pictures) = (started.elapsed().as_secs(), world.resource::<Pictures>().0);
            let now = megabytes(std::process::id(), "VmRSS:");
            row.megabytes = now
                .map(|now| row.megabytes.map_or([now; 2], |[least, most]| [least.min(now), most.max(now)]));
        }
        let Row { seconds, cycles, pictures, megabytes } = row;
        let size = megabytes.map_or("-".into(), |[least, most]| format!("{least:.1} to {most:.1}"));
        if !json {
            print(format_args!(
                "after {seconds:>5} s, {cycles:>5} cycles and {pictures:>6} pictures: {size} MB"
            ))?;
        }
        rows.push(row);
    }
    let backend = if headless.is_gpu() { "gpu" } else { "cpu" };
    if json { print(serde_json::json!({ "backend": backend, "soak": rows })) } else { Ok(()) }
}
