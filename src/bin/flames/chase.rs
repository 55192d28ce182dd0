//! `flames chase` with no file to write: the flames follow their source live.

use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameError};
use fractal_flames_cli::{LiveChase, Play, Size, print};
use fractal_flames_engine::format::{LiveVideo, VideoSource};
use fractal_flames_engine::in_bevy;
use fractal_flames_engine::model::with_long_side;

use crate::show::{self, Show};
use crate::{Result, window};

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);
/// On the CPU, the window has nothing else to show between two pictures, so the flames may take this long for each frame.
const CPU_FRAME_TIME: Duration = Duration::from_millis(70);
/// What one press of a key adds to the trails.
const TRAILS_STEP: f32 = 0.1;

#[derive(Resource)]
struct Source {
    video: LiveVideo,
    /// Holds the latest frame.
    image: Handle<Image>,
    /// The frames after which the show ends.
    frames_left: Option<u64>,
    /// What the first frame spawns. Until then the screen is black.
    start: Option<(Artwork, Learn)>,
}

/// The most pixels to draw each way. On the full screen, `--size` sets it.
#[derive(Resource)]
struct SizeLimit(UVec2);

pub fn run(chase: LiveChase) -> Result<()> {
    let show = Show {
        command: "flames chase without -o",
        is_window: chase.window,
        window_size: chase.size.map_or(WINDOW_SIZE, window::size),
        backend: chase.backend,
        stream: chase.stream,
        sound_of: if let VideoSource::File(path) = &chase.source {
            Some(path.clone()).filter(|path| path.is_file())
        } else {
            None
        },
    };
    let limit = match chase.size.filter(|_| !chase.window) {
        Some(Size::LongSide(side)) => UVec2::splat(side),
        Some(Size::Exact(size)) => size,
        None => UVec2::MAX,
    };
    show.run(|app| {
        let image = app.world().resource::<Assets<Image>>().reserve_handle();
        let mut learn = Learn::chase(image.clone())
            .with_trails(chase.trails)
            .with_filigree(chase.filigree)
            .with_seed(chase.seed);
        (learn.steps_per_frame, learn.palette) = (chase.steps_per_frame, chase.palette);
        let video = LiveVideo::start(chase.source, chase.read, true);
        app.insert_resource(Source {
            video,
            image,
            frames_left: chase.frames,
            start: Some((chase.start, learn)),
        })
        // The start may have come with variations and nodes of its own.
        .insert_resource(Play::variations())
        .insert_resource(SizeLimit(limit))
        .add_systems(Update, (receive, fit_window, steer).chain())
        .add_systems(Update, suit_budget.run_if(resource_exists_and_changed::<ActiveBackend>))
        .add_observer(|failed: On<FlameFailed>| eprintln!("warning: {}", failed.error));
    })
}

fn suit_budget(backend: Res<ActiveBackend>, mut budget: ResMut<FlameBudget>) {
    let usual = FlameBudget::default();
    *budget = if backend.kind() == Backend::Cpu { usual.with_frame_time(CPU_FRAME_TIME) } else { usual };
}

fn receive(
    mut commands: Commands,
    mut source: ResMut<Source>,
    mut images: ResMut<Assets<Image>>,
    mut exit: MessageWriter<AppExit>,
    mut told: Local<Option<FlameError>>,
) {
    // Asked first, so that neither the last frame nor the cause of the end is missed.
    let has_ended = source.video.has_ended();
    show::warn_once(source.video.trouble(), &mut told);
    if let Some(frame) = source.video.take_frame() {
        let _ = images.insert(&source.image, in_bevy::to_image(frame));
        source.frames_left = source.frames_left.map(|left| left.saturating_sub(1));
        if let Some((artwork, learn)) = source.start.take() {
            commands.spawn((artwork.into_bundle(), learn, Sprite::default()));
        }
    }
    if has_ended && source.start.is_some() {
        exit.write(AppExit::error());
    } else if source.frames_left.is_some_and(|left| left == 0 || has_ended) {
        exit.write(AppExit::Success);
    }
}

/// Shows the whole picture as large as the window allows, and draws it with just so many pixels.
fn fit_window(
    window: Single<&Window>,
    stage: Single<(&mut Composition, &mut Sprite)>,
    source: Res<Source>,
    limit: Res<SizeLimit>,
    images: Res<Assets<Image>>,
) {
    let (Some(room), Some(frame)) = (show::room(&window), images.get(&source.image)) else { return };
    let fitted = |room: Vec2| frame.size_f32() * (room / frame.size_f32()).min_element();
    // Learning rounds the short side in the same way, so it leaves this size alone.
    let size = with_long_side(frame.size(), fitted(room.min(limit.0).as_vec2()).max_element().round() as u32);
    let (composition, sprite) = stage.into_inner();
    composition.map_unchanged(|composition| &mut composition.size).set_if_neq(size);
    sprite.map_unchanged(|sprite| &mut sprite.custom_size).set_if_neq(Some(fitted(window.size())));
}

fn steer(keys: Res<ButtonInput<KeyCode>>, mut learn: Single<&mut Learn>) {
    for (key, change) in [(KeyCode::ArrowUp, TRAILS_STEP), (KeyCode::ArrowDown, -TRAILS_STEP)] {
        if keys.just_pressed(key) {
            learn.trails = (learn.trails + change).clamp(0.0, 1.0);
            _ = print(format!("trails: {:.2}", learn.trails));
        }
    }
}
