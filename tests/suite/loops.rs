//! Living loops in a scene, and in the studio.

use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

use crate::desk::Desk;
use crate::folder::Folder;
use crate::headless::run_until;
use crate::pictures::app;
use crate::shared::artworks::small;
use crate::world::*;

fn koch() -> Artwork {
    let mut curve = SimilarCurve::koch();
    (curve.depth, curve.pen.width) = (2, 0.05);
    small([curve.into()])
}

#[test]
fn a_living_loop_moves_the_picture_and_no_component_until_it_is_removed() {
    let mut app = app(Backend::Cpu);
    let entity = app.init_resource::<Time>().world_mut().spawn(koch().into_bundle()).id();
    finish(&mut app, entity);
    let still = pixels(app.world(), entity);
    app.world_mut().entity_mut(entity).insert(LivingLoop::new(LoopMotion::Flow).with_strength(4.0));
    let moved = run_until(&mut app, |world| Some(pixels(world, entity)).filter(|now| *now != still));
    app.world_mut().resource_mut::<Time>().advance_by(Duration::from_secs(1));
    run_until(&mut app, |world| (pixels(world, entity) != moved).then_some(()));
    assert_eq!(artwork_of(&mut app, entity).flames, koch().flames);
    app.world_mut().entity_mut(entity).remove::<LivingLoop>();
    run_until(&mut app, |world| (pixels(world, entity) == still).then_some(()));
}

#[test]
fn the_studio_exports_the_loop_that_its_canvas_plays() {
    let ((mut desk, entity), folder) = (Desk::over(koch()), Folder::new());
    ["Animate", "turn", "Animate"].into_iter().for_each(|name| desk.click(name));
    ["File", "Export video… Ctrl+Shift+E"].into_iter().for_each(|name| desk.click(name));
    desk.set("Long side", "32");
    desk.set("Seconds", "0.2");
    desk.click("Export…");
    desk.choose(&folder, "turn.gif");
    desk.wait_for("Exported");
    let video = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read("turn.gif"))).unwrap();
    let is_brighter_above = |frame: image::ImageResult<image::Frame>| {
        let frame = frame.unwrap().into_buffer();
        let light = |rows: std::ops::Range<u32>| {
            rows.flat_map(|y| (0..32).map(move |x| (x, y))).map(|at| u32::from(frame[at][0])).sum::<u32>()
        };
        light(0..16) > light(16..32)
    };
    // Most of the curve lies below the middle, until half a turn takes it above.
    let halves: Vec<bool> = image::AnimationDecoder::into_frames(video).map(is_brighter_above).collect();
    assert_eq!((halves[0], halves[3]), (false, true));
    assert_eq!(desk.artwork(entity).flames, koch().flames);
}
