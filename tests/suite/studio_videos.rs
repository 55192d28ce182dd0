//! Videos and cameras as targets in the studio.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::egui::accesskit::Role;
use bevy_fractal_flames::studio::egui::{Key, Modifiers};
use bevy_fractal_flames::studio::{Studio, StudioPlugin};
use bevy_fractal_flames::{Recipe, VideoOrigin};
use egui_kittest::kittest::Queryable;

use crate::clips::clip;
use crate::desk::Desk;
use crate::folder::Folder;

/// It has a video, a camera that no computer has, and trails. It must open in every later release.
const VIDEO_1: &str = include_str!("../fixtures/studio-video-1.flame.ron");

fn playing(desk: &mut Desk) -> Vec<VideoOrigin> {
    let inputs = desk.all::<VideoInput>();
    inputs.into_iter().map(|entity| desk.world().get::<VideoInput>(entity).unwrap().origin.clone()).collect()
}

fn settings(desk: &mut Desk) -> Learn {
    let entity = desk.composition();
    desk.world().get::<Learn>(entity).unwrap().clone()
}

#[test]
fn a_dropped_video_is_chased_saved_opened_and_replaced_by_a_picture() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    clip(&folder);
    desk.drop_file(&folder, "clip.mp4");
    let entity = desk.composition();
    desk.until("it takes steps", |desk| desk.steps(entity) > 0);
    let layer = desk.world().get::<Children>(entity).unwrap()[0];
    assert!(!desk.world().get::<Flame>(layer).unwrap().copies.is_empty());
    let slider = desk.ui.get_by_role_and_label(Role::Slider, "Trails").rect();
    desk.drag(slider.lerp_inside([0.1, 0.5]), slider.lerp_inside([0.3, 0.5]));
    let trails = settings(&mut desk).trails;
    assert!(trails > 0.0);
    desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    desk.choose(&folder, "work.flame.ron");
    assert!(String::from_utf8(folder.read("work.flame.ron")).unwrap().contains("Video(\"clip.mp4\")"));

    let mut desk = Desk::with(StudioPlugin::whole_window());
    desk.drop_file(&folder, "work.flame.ron");
    desk.click("Learn");
    let learn = settings(&mut desk);
    assert_eq!((learn.recipe, learn.trails), (Recipe::Chase, trails));
    assert_eq!(playing(&mut desk), [VideoOrigin::File(folder.path("clip.mp4"))]);
    desk.drop_file(&folder, "shapes.png");
    assert_eq!((settings(&mut desk).recipe, playing(&mut desk)), (Recipe::Fast, Vec::new()));
}

#[test]
fn a_saved_camera_is_on_only_from_learn_to_stop() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    std::fs::write(folder.path("old.flame.ron"), VIDEO_1).unwrap();
    desk.drop_file(&folder, "old.flame.ron");
    assert!(playing(&mut desk).is_empty() && desk.shows("Press Learn to turn it on"));
    desk.click("Learn");
    assert_eq!((playing(&mut desk), settings(&mut desk).trails), (vec![VideoOrigin::Camera(999)], 0.5));
    desk.click("Stop");
    assert_eq!(playing(&mut desk), []);
    desk.command(Key::S);
    let saved = String::from_utf8(folder.read("old.flame.ron")).unwrap();
    assert!(
        saved != VIDEO_1 && ["Video(\"clip.mp4\")", "Camera(999)"].iter().all(|part| saved.contains(part))
    );
}

#[test]
fn a_camera_that_is_named_is_turned_on_and_undo_turns_it_off() {
    let mut desk = Desk::with(StudioPlugin::whole_window());
    desk.world().resource_mut::<Studio>().open("camera:999");
    desk.until("it is on", |desk| playing(desk) == [VideoOrigin::Camera(999)]);
    desk.command(Key::Z);
    assert_eq!(playing(&mut desk), []);
}
