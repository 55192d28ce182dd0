//! The camera and the triangles on the studio's canvas.

use std::f32::consts::FRAC_PI_2;

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{self, Event, Key, Modifiers, MouseWheelUnit, TouchPhase};
use bevy_fractal_flames::{CompositionCamera, FlameFile};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::pictures::psnr;
use crate::world::{given, small};

fn camera(desk: &mut Desk, entity: Entity) -> CompositionCamera {
    desk.artwork(entity).composition.camera
}

fn scroll(desk: &mut Desk, at: egui::Pos2, modifiers: Modifiers) {
    desk.ui.hover_at(at);
    desk.ui.step();
    let delta = egui::vec2(0.0, 200.0);
    desk.ui.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta,
        modifiers,
        phase: TouchPhase::Move,
    });
    desk.ui.run_steps(20);
}

#[test]
fn a_drag_pans_the_camera_and_the_wheel_zooms_about_the_pointer() {
    let (mut desk, entity) = Desk::over(small([given(3, 1)]));
    let frame = desk.rect("Frame");
    let unit = frame.size().max_elem() / 2.0;
    desk.drag(frame.center(), frame.center() + egui::vec2(0.5, -0.25) * unit);
    let panned = camera(&mut desk, entity);
    assert!(panned.center.abs_diff_eq(vec2(-0.5, 0.25), 1e-3), "{panned:?}");

    scroll(&mut desk, frame.center() + egui::vec2(0.5 * unit, 0.0), Modifiers::NONE);
    let zoomed = camera(&mut desk, entity);
    assert!(
        zoomed.zoom > 1.5
            && zoomed.affine().transform_point2(vec2(0.0, 0.25)).abs_diff_eq(vec2(0.5, 0.0), 1e-2)
    );
    desk.command(Key::Z);
    assert_eq!(camera(&mut desk, entity), panned);

    // With Ctrl the wheel only looks closer.
    scroll(&mut desk, frame.center(), Modifiers::COMMAND);
    assert!(desk.rect("Frame").width() > 1.2 * frame.width() && camera(&mut desk, entity) == panned);
}

#[test]
fn an_export_shows_what_is_framed_and_the_file_keeps_the_camera() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    let entity = desk.composition();
    let mut expected = desk.artwork(entity);
    desk.click("1:1");
    desk.set("Zoom", "2");
    desk.set("Turn", "90");
    desk.command(Key::E);
    desk.set("Long side", "128");
    desk.click("Export…");
    desk.choose(&folder, "framed.png");
    desk.wait_for("Exported");
    desk.command(Key::S);
    desk.choose(&folder, "framed.ron");
    let saved = FlameFile::load(folder.path("framed.flame.ron")).unwrap().artworks.remove(0).composition;
    assert!(
        saved.camera.zoom == 2.0
            && (saved.camera.angle - FRAC_PI_2).abs() < 1e-5
            && saved.size.x == saved.size.y
    );

    // The middle quarter of the unframed square, turned clockwise.
    expected.composition.size = saved.size;
    FlameFile::new([expected]).save(folder.path("whole.flame.ron")).unwrap();
    folder.run("render whole.flame.ron -o whole.png --size 128 --zoom 2 --backend cpu");
    let [framed, unturned] = ["framed.png", "whole.png"].map(|name| folder.picture(name).into_rgb8());
    let [right, wrong] =
        [image::imageops::rotate90(&unturned), unturned].map(|other| psnr(&framed, &other, 32));
    assert!(right > 32.0 && wrong < 25.0, "{right}, {wrong}");
}

#[test]
fn triangles_are_numbered_snap_to_the_grid_and_are_flipped_turned_and_reset() {
    let start = Affine2::from_cols(vec2(0.4, 0.1), vec2(0.0, 0.3), vec2(-0.23, -0.11));
    let far = Affine2::from_scale_angle_translation(Vec2::splat(0.2), 0.0, vec2(0.5, 0.3));
    let (mut desk, entity) = Desk::over(small([Flame::new([start, far].map(Generator::new))]));
    let affine = |desk: &mut Desk| desk.artwork(entity).flames[0].generators[0].affine;
    ["Triangles", "Snap"].into_iter().for_each(|name| desk.click(name));
    assert!(desk.shows("Triangle 2"));
    let (from, unit) = (desk.place("Triangle 1"), desk.rect("Frame").size().max_elem() / 2.0);
    desk.drag(from, from + egui::vec2(-0.26, 0.12) * unit);
    assert!(affine(&mut desk).abs_diff_eq(Affine2 { translation: vec2(-0.5, 0.0), ..start }, 1e-5));
    assert_eq!(camera(&mut desk, entity), default());

    desk.click("Flip the triangle left to right");
    assert_eq!(affine(&mut desk).matrix2, Mat2::from_cols(vec2(-0.4, 0.1), vec2(0.0, 0.3)));
    desk.click("Turn the triangle 90° right");
    assert_eq!(affine(&mut desk).matrix2, Mat2::from_cols(vec2(-0.1, -0.4), vec2(-0.3, 0.0)));
    desk.click("Reset the triangle");
    assert_eq!(affine(&mut desk), Affine2::IDENTITY);
}

#[test]
fn the_projector_shows_the_composition_until_its_window_is_closed() {
    let (mut desk, entity) = Desk::over(small([given(3, 1)]));
    let shows_it = |desk: &mut Desk| {
        let world = desk.world();
        world.query_filtered::<&View, With<Sprite>>().iter(world).any(|view| view.source == Some(entity))
    };
    desk.click("Projector");
    assert!(shows_it(&mut desk));
    let window = desk.all::<Window>()[0];
    desk.world().despawn(window);
    desk.settle();
    assert!(!shows_it(&mut desk) && !desk.shows("Close projector"));
}
