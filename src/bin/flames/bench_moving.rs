//! The part of `flames bench --scene` that measures moving pictures: how often they are new, and how good.

use std::time::Instant;

use bevy::prelude::*;
use bevy::render::gpu_readback::{Readback, ReadbackComplete};
use bevy_fractal_flames::FlameFile;
use bevy_fractal_flames::prelude::*;
use fractal_flames_cli::Host;
use fractal_flames_engine::math::psnr;
use image::RgbaImage;
use serde::Serialize;

use crate::bench_scene::{FRAME, draw_on_cpu, frame, spawn};
use crate::headless::Headless;
use crate::{Result, print};

const SIZE: UVec2 = UVec2::new(1920, 1080);
/// Frames for the budget to settle, and frames that are then counted.
const SETTLING_FRAMES: usize = 120;
const FRAMES: usize = 240;
/// Frames of one turn of the generators. It is slow, so that the picture stays about as hard to draw.
const TURN_FRAMES: f32 = 20_000.0;
/// Of the still of a flame that is sampled. Its own grain is far below that of a moving picture.
const STILL_QUALITY: f32 = 200.0;

#[derive(Serialize)]
pub struct Moving {
    scene: &'static str,
    pictures_a_second: f64,
    /// Between a moving picture and the finished one of the same moment.
    psnr: f64,
}

/// The pixels of a picture that were last read back from the device.
#[derive(Component)]
struct Fetched(Vec<u8>);

pub fn run(headless: &mut Headless) -> Result<Vec<Moving>> {
    let fit = include_str!("../../../assets/chelsea.flame.ron");
    let sheep = include_str!("../../../assets/spiral.flame.ron");
    headless.app.insert_resource(FlameBudget::default());
    let scenes = [("a fit of 4×64, warped", fit), ("a flame of variations, sampled", sheep)];
    scenes.into_iter().map(|(scene, text)| measure(headless, scene, text)).collect()
}

pub fn report(all: &[Moving]) -> Result<()> {
    print(format_args!("{:<32} {:>17} {:>8}", "moving at 1920×1080", "pictures a second", "dB"))?;
    all.iter().try_for_each(|Moving { scene, pictures_a_second, psnr }| {
        print(format_args!("{scene:<32} {pictures_a_second:>17.1} {psnr:>8.1}"))
    })
}

fn measure(headless: &mut Headless, scene: &'static str, text: &str) -> Result<Moving> {
    eprintln!("measuring: {scene}");
    let mut artwork = FlameFile::from_bytes(text.as_bytes())?
        .artworks
        .pop()
        .ok_or("a flame of the benchmark is empty")?
        .resized(SIZE);
    artwork.composition.quality = artwork.composition.quality.min(STILL_QUALITY);
    let morph = Morph::new([artwork.clone()], Motion::ROTATION, &default())?;
    let (is_gpu, app) = (headless.is_gpu(), &mut headless.app);
    let entity = spawn(app, artwork.clone());
    let count = |app: &App| app.world().get::<Picture>(entity).map_or(0, Picture::updates);
    let show = |app: &mut App, artwork: &Artwork| {
        let (started, world) = (Instant::now(), app.world_mut());
        let layers = world.get::<Children>(entity).map(|layers| layers.to_vec()).unwrap_or_default();
        for (layer, flame) in layers.into_iter().zip(&artwork.flames) {
            world.entity_mut(layer).insert(flame.clone());
        }
        frame(app, started);
    };
    let (mut started, mut before) = (Instant::now(), 0);
    for number in 0..SETTLING_FRAMES + FRAMES {
        if number == SETTLING_FRAMES {
            (started, before) = (Instant::now(), count(app));
        }
        artwork = morph.sample_unchecked(number as f32 / TURN_FRAMES);
        show(app, &artwork);
    }
    let pictures_a_second = (count(app) - before) as f64 / started.elapsed().as_secs_f64();

    // Changes too small to see keep the picture moving at its last moment, until all earlier ones are through.
    let image = app.world().get::<Picture>(entity).ok_or("the picture is gone")?.image().clone();
    if is_gpu {
        let keep = |done: On<ReadbackComplete>, mut commands: Commands| {
            _ = commands.entity(done.entity).try_insert(Fetched(done.data.clone()))
        };
        app.world_mut().entity_mut(entity).insert(Readback::texture(image.clone())).observe(keep);
    }
    let (enough, deadline) = (count(app) + 10, Instant::now() + 20 * SETTLING_FRAMES as u32 * FRAME);
    while count(app) < enough && Instant::now() < deadline {
        artwork.flames.iter_mut().for_each(|flame| flame.beta = flame.beta.next_up());
        show(app, &artwork);
    }
    let in_memory = || app.world().resource::<Assets<Image>>().get(&image)?.data.clone();
    let pixels = app.world().get::<Fetched>(entity).map(|fetched| fetched.0.clone()).or_else(in_memory);
    let moving = pixels
        .and_then(|pixels| RgbaImage::from_raw(SIZE.x, SIZE.y, pixels))
        .ok_or("no moving picture arrived")?;
    app.world_mut().despawn(entity);

    let still = draw_on_cpu(artwork, 1)?;
    let squares = moving.pixels().zip(still.pixels()).flat_map(|(ours, right)| {
        [0, 1, 2].map(|channel| (f64::from(ours[channel].abs_diff(right[channel])) / 255.0).powi(2))
    });
    let error = squares.sum::<f64>() / f64::from(3 * SIZE.element_product());
    Ok(Moving { scene, pictures_a_second, psnr: psnr(error as f32).into() })
}
