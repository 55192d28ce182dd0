//! Spawning compositions and learners, and watching what becomes of them.

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

use crate::headless::run_until;
use crate::pictures::shapes;
pub use crate::shared::artworks::{given, small};

#[derive(Resource, Default)]
pub struct Seen {
    pub finished: u32,
    pub errors: Vec<String>,
}

pub fn watched(mut app: App) -> App {
    app.init_resource::<Seen>()
        .add_observer(|_: On<LearnFinished>, mut seen: ResMut<Seen>| seen.finished += 1)
        .add_observer(|failed: On<FlameFailed>, mut seen: ResMut<Seen>| {
            seen.errors.push(failed.error.to_string())
        });
    app
}

pub fn add(app: &mut App, picture: image::RgbaImage) -> Handle<Image> {
    let image = Image::from_dynamic(picture.into(), true, RenderAssetUsages::MAIN_WORLD);
    app.world_mut().resource_mut::<Assets<Image>>().add(image)
}

pub fn start(app: &mut App, artwork: Artwork, change: impl FnOnce(&mut Learn)) -> Entity {
    let mut learn = Learn::from_image(add(app, shapes([250, 240, 200, 255])));
    (learn.resolution, learn.samples) = (Some(32), Some(6000));
    change(&mut learn);
    app.world_mut().spawn((artwork.into_bundle(), Picture::new(PictureMode::Off), learn)).id()
}

pub fn progress_when(app: &mut App, entity: Entity, holds: impl Fn(&LearnProgress) -> bool) -> LearnProgress {
    run_until(app, |world| world.get::<LearnProgress>(entity).filter(|progress| holds(progress)).cloned())
}

pub fn artwork_of(app: &mut App, entity: Entity) -> Artwork {
    app.world_mut().run_system_once(move |artworks: Artworks| artworks.get(entity)).unwrap().unwrap()
}

pub fn learned(app: &mut App, artwork: Artwork, change: impl FnOnce(&mut Learn)) -> Artwork {
    let entity = start(app, artwork, change);
    progress_when(app, entity, |progress| progress.finished);
    artwork_of(app, entity)
}

pub fn idle(app: &mut App) {
    let mut frames = 0..40;
    run_until(app, |_| frames.next().is_none().then_some(()));
}

pub fn errors(app: &App) -> &[String] {
    &app.world().resource::<Seen>().errors
}

pub fn finish(app: &mut App, entity: Entity) {
    run_until(app, |world| (world.get::<Picture>(entity)?.progress() >= 1.0).then_some(()));
}

/// The pixels of a picture that is in main memory.
pub fn pixels(world: &World, entity: Entity) -> image::RgbImage {
    let image = world.resource::<Assets<Image>>().get(world.get::<Picture>(entity).unwrap().image());
    image.unwrap().clone().try_into_dynamic().unwrap().into_rgb8()
}

pub fn layer(app: &mut App, entity: Entity) -> Mut<'_, Flame> {
    let layer = app.world().get::<Children>(entity).unwrap()[0];
    app.world_mut().get_mut(layer).unwrap()
}
