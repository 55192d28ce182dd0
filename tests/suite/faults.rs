//! Kills, full disks, lost devices and small ones.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use bevy::prelude::*;
use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::{WgpuLimits, WgpuSettings};
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameFile};

use crate::folder::{Folder, said};
use crate::headless::{app_on, run_until};
use crate::pictures::{app, draw, psnr};
use crate::solids::ring;
use crate::waiting::wait;
use crate::world::*;

#[test]
fn a_kill_or_a_full_disk_while_saving_leaves_the_old_file_whole() {
    let folder = Folder::new();
    FlameFile::new([small([given(64, 1)])]).save(folder.path("a.flame.ron")).unwrap();
    std::fs::write(folder.path("shape.ron"), include_str!("../fixtures/quaternion-1.flame.ron")).unwrap();
    // Past `ulimit -f` a write kills the process, or fails if that signal is ignored.
    for (before, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        for (line, name) in [
            ("convert a.flame.ron", "old.flame.ron"),
            ("convert a.flame.ron", "old.flame"),
            ("render a.flame.ron", "old.png"),
            ("convert shape.ron --cells 32", "old.obj"),
        ] {
            std::fs::write(folder.path(name), "old").unwrap();
            let files = folder.0.path().read_dir().unwrap().count();
            let output = folder
                .shell(&format!("{before} ulimit -c 0 -f 1; exec flames {line} --backend cpu -o {name}"));
            assert_eq!(
                (output.status.code(), &folder.read(name)[..]),
                (code, &b"old"[..]),
                "{}",
                said(&output)
            );
            assert!(
                code.is_none()
                    || (said(&output).contains(name) && folder.0.path().read_dir().unwrap().count() == files)
            );
        }
    }
}

#[test]
fn saving_keeps_a_link_and_the_permissions() {
    let (folder, file) = (Folder::new(), FlameFile::new([small([given(3, 1)])]));
    assert!(folder.shell("touch real.ron; chmod 600 real.ron; ln -s real.ron link.ron").status.success());
    file.save(folder.path("link.ron")).unwrap();
    assert_eq!(FlameFile::load(folder.path("real.ron")).unwrap(), file);
    assert_eq!(folder.path("real.ron").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

/// Kills a fit once its checkpoint is far enough, and returns that.
fn killed(folder: &Folder, line: &str, is_far_enough: impl Fn(&FlameFile) -> bool) -> FlameFile {
    let mut child = folder.command(line).stderr(Stdio::null()).spawn().unwrap();
    let path = folder.path("out.checkpoint.flame.ron");
    wait("a checkpoint", || {
        assert!(child.try_wait().unwrap().is_none());
        FlameFile::load(&path).ok().filter(&is_far_enough)
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    FlameFile::load(path).unwrap()
}

fn steps(file: &FlameFile) -> u32 {
    file.checkpoint.as_ref().unwrap().steps()
}

#[test]
fn a_killed_fit_goes_on_from_its_checkpoint_and_ends_as_well() {
    let folder = Folder::new();
    let line = "fit shapes.png -o out.flame.ron --layers 1 --generators 24 --resolution 48 --steps 1200 --seeds 2 \
        --backend cpu --checkpoint 0.02 --resume --json";
    let (whole, unbroken) = (folder.run(line), FlameFile::load(folder.path("out.flame.ron")).unwrap());
    let saved = killed(&folder, line, |file| file.artworks.len() == 2 && steps(file) > 300);
    // With no step left to take, the result is the checkpoint.
    let short = line.replace("1200", "100").replace("-o out", "-o copy");
    saved.save(folder.path("copy.checkpoint.flame.ron")).unwrap();
    folder.run(&short);
    assert_eq!(FlameFile::load(folder.path("copy.flame.ron")).unwrap().artworks, saved.artworks);

    let resumed = folder.run(line);
    let scores = [&whole, &resumed].map(|report| report["scores"][1].as_f64().unwrap());
    // Resuming discards Adam's moments at a step that differs from run to run, and may well end better.
    assert!(scores[1] > scores[0] - 1.0, "{scores:?}");
    let file = FlameFile::load(folder.path("out.flame.ron")).unwrap();
    assert!(file.artworks[0] == unbroken.artworks[0] && file.artworks[1] != saved.artworks[1]);
    assert!(file.checkpoint.is_none() && !folder.path("out.checkpoint.flame.ron").exists());
}

#[test]
fn a_killed_fit_of_a_shape_goes_on_from_its_checkpoint() {
    let folder = Folder::new();
    std::fs::write(folder.path("ring.obj"), ring(|place| place)).unwrap();
    let line = "fit ring.obj -o out.flame.ron --roots 40 --checkpoint 0.02 --resume --json --steps";
    let saved = killed(&folder, &format!("{line} 100000"), |file| steps(file) > 12);
    assert_eq!(folder.run(&format!("{line} 5"))["steps"], steps(&saved));
    assert_eq!(FlameFile::load(folder.path("out.flame.ron")).unwrap().shapes, saved.shapes);
}

#[test]
fn a_checkpoint_of_format_1_goes_on_from_the_best_of_its_restarts() {
    let mut file = FlameFile::from_bytes(include_bytes!("../fixtures/checkpoint-1.flame.ron")).unwrap();
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    let mut app = app(Backend::Cpu);
    let entity = start(&mut app, file.artworks.remove(0), |learn| {
        *learn = learn.clone().with_steps(510).resumed(file.checkpoint);
    });
    let progress = progress_when(&mut app, entity, |progress| progress.finished);
    assert!(progress.steps == 510 && progress.seconds > 1000.0);
    assert_eq!(artwork_of(&mut app, entity).flames[0].name, "leader");
}

#[test]
fn time_is_still_counted_after_a_month() {
    let text = include_str!("../fixtures/checkpoint-1.flame.ron").replace("1000.5", "3000000");
    let (mut file, mut app) = (FlameFile::from_bytes(text.as_bytes()).unwrap(), app(Backend::Cpu));
    let entity = start(&mut app, file.artworks.remove(0), |learn| {
        *learn = learn.clone().with_seconds(3_000_001.0).resumed(file.checkpoint);
    });
    assert!(progress_when(&mut app, entity, |progress| progress.finished).seconds >= 3_000_001.0);
}

pub fn lose_device(app: &App) {
    let device = app.world().resource::<RenderDevice>().wgpu_device();
    device.destroy();
    let _ = device.poll(wgpu::PollType::wait_indefinitely());
}

fn kind(world: &World) -> Backend {
    world.resource::<ActiveBackend>().kind()
}

/// Loses the device under a learner, which must go on as it was and end up on `then`.
fn learns_through_a_loss(app: &mut App, learner: Entity, then: Backend) {
    let before = app.world().get::<LearnProgress>(learner).unwrap().clone();
    lose_device(app);
    run_until(app, |world| (kind(world) == Backend::Cpu).then_some(()));
    run_until(app, |world| (kind(world) == then).then_some(()));
    let steps = app.world().get::<LearnProgress>(learner).unwrap().steps;
    let after = progress_when(app, learner, |progress| progress.steps > steps + 30);
    assert!(
        steps >= before.steps && after.loss.unwrap() < 1.5 * before.loss.unwrap(),
        "{before:?}, {after:?}"
    );
    assert_eq!(errors(app), [""; 0]);
}

#[test]
fn a_lost_device_is_replaced_and_after_three_the_cpu_takes_over() {
    let mut app = watched(app(Backend::Gpu));
    let artwork = small([given(5, 1)]);
    let expected = draw(&mut app, artwork.clone());
    let live = app.world_mut().spawn(artwork.clone().into_bundle()).id();
    let learner = start(&mut app, small([Flame::random(24, 1)]), |learn| learn.steps = Some(1_000_000));
    progress_when(&mut app, learner, |progress| progress.steps > 200);
    for then in [Backend::Gpu, Backend::Gpu, Backend::Cpu] {
        learns_through_a_loss(&mut app, learner, then);
        assert!(psnr(&draw(&mut app, artwork.clone()), &expected, 32) > 40.0);
    }
    finish(&mut app, live);
    assert!(psnr(&pixels(app.world(), live), &expected, 32) > 40.0);
}

#[test]
fn with_no_new_device_learning_drawing_and_meshing_go_on_on_the_cpu() {
    let mut app = watched(app(Backend::Gpu));
    app.insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::StopRendering));
    let learner = start(&mut app, small([Flame::random(24, 1)]), |learn| learn.steps = Some(1_000_000));
    progress_when(&mut app, learner, |progress| progress.steps > 200);
    let artwork = small([given(5, 1)]);
    let export =
        app.world_mut().spawn((artwork.clone().into_bundle(), Picture::new(PictureMode::Export))).id();
    let shape = app.world_mut().spawn((Shape::default(), ShapeMesh::new(24))).id();
    app.update();
    learns_through_a_loss(&mut app, learner, Backend::Cpu);
    finish(&mut app, export);
    run_until(&mut app, |world| world.get::<ShapeMesh>(shape)?.is_finished().then_some(()));
    assert!(pixels(app.world(), export) == draw(&mut app, artwork));
    assert_eq!((kind(app.world()), errors(&app).len()), (Backend::Cpu, 0));
}

#[test]
fn a_device_with_small_buffers_draws_the_same_picture_in_tiles() {
    let limits = WgpuLimits { max_storage_buffer_binding_size: 1 << 20, ..default() };
    let settings = WgpuSettings { limits, ..default() };
    let mut cramped = app_on(FractalFlamesPlugin::new(Backend::Gpu), Some(settings), default());
    assert_eq!(cramped.world().resource::<RenderDevice>().limits().max_storage_buffer_binding_size, 1 << 20);
    let artwork =
        Artwork::new(Composition::new(UVec2::new(400, 300)).with_quality(4.0), [given(5, 1), given(4, 2)]);
    let sampled = || Picture::new(PictureMode::Export).with_method(bevy_fractal_flames::DrawMethod::Sample);
    let tiled = crate::pictures::draw_with(&mut cramped, artwork.clone(), sampled());
    let whole = crate::pictures::draw_with(&mut app(Backend::Gpu), artwork.clone(), sampled());
    assert!(psnr(&tiled, &whole, 400) > 50.0, "{}", psnr(&tiled, &whole, 400));
    // A layer whose textures do not fit is sampled instead.
    let chosen = draw(&mut cramped, artwork);
    assert!(psnr(&chosen, &whole, 25) > 30.0, "{}", psnr(&chosen, &whole, 25));
}

#[test]
fn a_short_soak_goes_through_cycles_with_no_failure() {
    let report = Folder::new().run("bench --soak 4 --backend cpu --json");
    assert!(
        report["soak"][9]["cycles"].as_u64() > Some(0) && report["soak"][9]["pictures"].as_u64() > Some(0)
    );
}
