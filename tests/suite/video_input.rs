//! A video file or a camera as an image.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use image::RgbImage;

use crate::clips::clip;
use crate::folder::Folder;
use crate::headless::run_until;
use crate::pictures::{app, psnr};
use crate::world::{Seen, errors, idle, watched};

fn spawn(app: &mut App, input: impl FnOnce(&Assets<Image>) -> VideoInput) -> (Entity, Handle<Image>) {
    let input = input(app.world().resource());
    let image = input.image().clone();
    (app.world_mut().spawn(input).id(), image)
}

/// Waits for a frame, and takes it out of the assets.
fn take_frame(app: &mut App, image: &Handle<Image>) -> RgbImage {
    let frame = run_until(app, |world| world.resource_mut::<Assets<Image>>().remove(image));
    frame.try_into_dynamic().unwrap().into_rgb8()
}

fn wait_for_errors(app: &mut App, count: usize) {
    run_until(app, |world| (world.resource::<Seen>().errors.len() >= count).then_some(()));
}

#[test]
fn a_file_loops_follows_its_component_and_ends_with_it() {
    let (folder, mut app) = (Folder::new(), watched(app(Backend::Cpu)));
    let (plain, mirrored) = clip(&folder);
    let (entity, image) = spawn(&mut app, |images| VideoInput::file(folder.path("clip.mp4"), images));
    // The clip has ten.
    for _ in 0..12 {
        assert!(psnr(&take_frame(&mut app, &image), &plain, 24) > 30.0);
    }
    let mut input = app.world_mut().get_mut::<VideoInput>(entity).unwrap();
    (input.mirrored, input.long_side) = (true, 48);
    let frame = take_frame(&mut app, &image);
    assert!(frame.dimensions() == (48, 32) && psnr(&frame, &mirrored, 24) > 28.0);

    app.world_mut().entity_mut(entity).remove::<VideoInput>();
    // Another input is the clock.
    let (_, other) = spawn(&mut app, |images| VideoInput::file(folder.path("clip.mp4"), images));
    (0..3).for_each(|_| _ = take_frame(&mut app, &other));
    assert!(!app.world().resource::<Assets<Image>>().contains(&image) && errors(&app).is_empty());
}

#[test]
fn a_missing_file_is_reported_once_and_plays_when_it_comes() {
    let (folder, mut app) = (Folder::new(), watched(app(Backend::Cpu)));
    let (_, image) = spawn(&mut app, |images| VideoInput::file(folder.path("clip.mp4"), images));
    wait_for_errors(&mut app, 1);
    let (plain, _) = clip(&folder);
    assert!(psnr(&take_frame(&mut app, &image), &plain, 24) > 30.0);
    assert!(matches!(errors(&app), [only] if only.contains("clip.mp4")), "{:?}", errors(&app));
}

#[test]
fn a_missing_camera_and_a_size_of_nothing_are_each_reported_once() {
    let mut app = watched(app(Backend::Cpu));
    spawn(&mut app, |images| VideoInput::camera(998, images).with_long_side(0));
    spawn(&mut app, |images| VideoInput::camera(999, images));
    wait_for_errors(&mut app, 2);
    idle(&mut app);
    let errors = errors(&app);
    assert!(
        errors.len() == 2 && ["long side", "999"].iter().all(|part| errors.concat().contains(part)),
        "{errors:?}"
    );
}

#[test]
fn a_clone_gets_an_image_of_its_own() {
    let (folder, mut app) = (Folder::new(), app(Backend::Cpu));
    let (plain, _) = clip(&folder);
    let (entity, image) = spawn(&mut app, |images| VideoInput::file(folder.path("clip.mp4"), images));
    app.update();
    let clone = app.world_mut().entity_mut(entity).clone_and_spawn();
    app.update();
    let own = app.world().get::<VideoInput>(clone).unwrap().image().clone();
    assert!(own != image && psnr(&take_frame(&mut app, &own), &plain, 24) > 30.0);
}
