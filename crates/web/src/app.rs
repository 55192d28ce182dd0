//! The app: one composition that fills the canvas.

use std::io::Cursor;

use bevy::camera::ScalingMode;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameError, Recipe};
use fractal_flames_engine::plan::lock;
use fractal_flames_engine::{format, in_bevy};

use crate::{Request, SHARED, Status};

/// The size and the quality of the picture on the canvas.
#[derive(Resource)]
struct Blank(Composition);

/// Marks the composition on the canvas.
#[derive(Component)]
struct Shown;

/// Marks the one that is being drawn for a file.
#[derive(Component)]
struct Exported;

pub fn run(canvas: String, is_software: bool) {
    let window = Window {
        canvas: Some(canvas),
        fit_canvas_to_parent: true,
        // The page keeps its keys, its scrolling and its drops.
        prevent_default_event_handling: false,
        ..default()
    };
    let plugins = DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, FractalFlamesPlugin::default()))
        .insert_resource(ClearColor(Color::BLACK))
        .add_systems(Update, (obey, feed_chase, animate, frame, report).chain())
        .add_observer(encode)
        .add_observer(fail);
    if is_software {
        // It cannot keep the display's rate anyway, and a budget that tried to would leave it no time for flames.
        app.insert_resource(Blank(Composition::new(UVec2::splat(300)).with_quality(30.0)))
            .insert_resource(FlameBudget::new(1 << 19));
    } else {
        app.insert_resource(Blank(Composition::new(UVec2::splat(900))));
    }
    app.world_mut().spawn((
        Camera2d,
        CompositingSpace::Srgb,
        Msaa::Off,
        Tonemapping::None,
        DebandDither::Disabled,
    ));
    app.run();
}

fn obey(
    mut commands: Commands,
    mut shown: Query<(Entity, Option<&mut Learn>), With<Shown>>,
    mut images: ResMut<Assets<Image>>,
    blank: Res<Blank>,
    artworks: Artworks,
) {
    let mut shared = lock(&SHARED);
    // One a frame, as each needs the entities that the last has left.
    let Some(request) = (!shared.requests.is_empty()).then(|| shared.requests.remove(0)) else { return };
    shared.status.error = None;
    let (old, learn) = shown.single_mut().ok().unzip();
    let mut replace = |flames: Vec<Flame>| {
        old.into_iter().for_each(|old| commands.entity(old).despawn());
        let artwork = Artwork::new(blank.0.clone(), flames);
        commands.spawn((Shown, artwork.into_bundle(), Sprite::default())).id()
    };
    match request {
        Request::Show(motif) => _ = replace(vec![*motif]),
        Request::Learn { target, flames, seconds } => {
            let learner = replace(flames);
            commands.entity(learner).insert(Learn::from_image(images.add(target)).with_seconds(seconds));
        }
        Request::Chase(flames) => {
            let learner = replace(flames);
            commands.entity(learner).insert(Learn::chase(images.reserve_handle()));
        }
        Request::Stop => learn.flatten().into_iter().for_each(|mut learn| learn.finish()),
        Request::Export(long_side) => {
            if let Some(artwork) = old.and_then(|old| artworks.get(old)) {
                let size = artwork.composition.size_with_long_side(long_side);
                commands.spawn((
                    Exported,
                    artwork.resized(size).into_bundle(),
                    Picture::new(PictureMode::Export),
                ));
            }
        }
    }
}

fn feed_chase(mut learn: Single<&mut Learn, With<Shown>>, mut images: ResMut<Assets<Image>>) {
    let mut shared = lock(&SHARED);
    // The frame may be meant for a chase that is yet to start.
    if learn.recipe != Recipe::Chase || !shared.requests.is_empty() {
        return;
    }
    if learn.trails != shared.trails {
        learn.trails = shared.trails;
    }
    if let Some(frame) = shared.frame.take() {
        let _ = images.insert(&learn.target, frame);
    }
}

/// Gives what is shown the page's living loop.
fn animate(mut commands: Commands, shown: Single<(Entity, Option<&LivingLoop>), With<Shown>>) {
    let (entity, old) = *shown;
    if let Some(living) = lock(&SHARED).living.filter(|living| old != Some(living)) {
        commands.entity(entity).insert(living);
    }
}

/// Keeps the whole picture in view.
fn frame(
    composition: Single<&Composition, (With<Shown>, Changed<Composition>)>,
    mut projection: Single<&mut Projection>,
) {
    let Vec2 { x: min_width, y: min_height } = composition.size.as_vec2();
    if let Projection::Orthographic(flat) = &mut **projection {
        flat.scaling_mode = ScalingMode::AutoMin { min_width, min_height };
    }
}

fn report(
    shown: Single<(Entity, &Picture, Option<&LearnProgress>), With<Shown>>,
    exported: Option<Single<&Picture, With<Exported>>>,
    backend: Res<ActiveBackend>,
    artworks: Artworks,
) {
    let ((entity, picture, progress), mut shared) = (*shown, lock(&SHARED));
    shared.artwork = artworks.get(entity);
    let learned = progress.cloned().unwrap_or_default();
    shared.status = Status {
        backend: if backend.kind() == Backend::Gpu { "gpu" } else { "cpu" },
        reason: backend.reason().into(),
        is_learning: progress.is_some() && !learned.finished,
        steps: learned.steps,
        loss: learned.loss,
        fraction: exported.as_ref().map_or(learned.fraction, |picture| picture.progress()),
        drawn: picture.progress(),
        is_exporting: exported.is_some(),
        error: shared.status.error.take(),
    };
}

fn encode(
    finished: On<PictureFinished>,
    mut commands: Commands,
    exported: Query<&Picture, With<Exported>>,
    mut images: ResMut<Assets<Image>>,
) {
    let Some(image) = exported.get(finished.entity).ok().and_then(|picture| images.remove(picture.image()))
    else {
        return;
    };
    commands.entity(finished.entity).despawn();
    let png = || -> Result<Vec<u8>, FlameError> {
        let mut file = Cursor::new(Vec::new());
        format::write_picture(&in_bevy::to_picture(image)?, image::ImageFormat::Png, None, &mut file)?;
        Ok(file.into_inner())
    };
    match png() {
        Ok(png) => lock(&SHARED).png = Some(png),
        Err(error) => lock(&SHARED).status.error = Some(error.to_string()),
    }
}

fn fail(failed: On<FlameFailed>, mut commands: Commands, exported: Query<(), With<Exported>>) {
    lock(&SHARED).status.error = Some(failed.error.to_string());
    if exported.contains(failed.entity) {
        commands.entity(failed.entity).despawn();
    }
}
