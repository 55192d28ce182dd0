//! The plugin in apps that are set up as games are.

use std::sync::{Arc, Mutex};

use bevy::app::{PluginsState, TerminalCtrlCHandlerPlugin};
use bevy::log::{LogPlugin, tracing, tracing_subscriber};
use bevy::prelude::*;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_fractal_flames::ActiveBackend;
use bevy_fractal_flames::prelude::*;

use crate::pictures::{app, draw, psnr};
use crate::world::*;

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// An app with pipelined rendering, and our lines of its log as it starts.
fn game(backend: Backend, is_first: bool) -> (App, Vec<String>) {
    let bevys = DefaultPlugins
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .disable::<WinitPlugin>()
        .disable::<LogPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>();
    let (mut app, ours, log) = (App::new(), FractalFlamesPlugin::new(backend), Log::default());
    if is_first {
        app.add_plugins((ours, bevys))
    } else {
        app.add_plugins((bevys, ours))
    };
    while app.plugins_state() == PluginsState::Adding {
        bevy::tasks::tick_global_task_pools_on_main_thread();
    }
    let writer = log.clone();
    tracing::subscriber::with_default(
        tracing_subscriber::fmt().with_writer(move || writer.clone()).finish(),
        || {
            // Another test may have passed our log's lines while nobody listened.
            tracing::callsite::rebuild_interest_cache();
            app.finish();
            app.cleanup();
        },
    );
    let text = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    (watched(app), text.lines().filter(|line| line.contains("bevy_fractal_flames")).map(Into::into).collect())
}

#[test]
fn the_gpu_draws_and_learns_whether_the_plugin_comes_before_bevys_or_after() {
    let expected = draw(&mut app(Backend::Cpu), small([given(5, 1)]));
    for is_first in [true, false] {
        let (mut app, log) = game(Backend::Gpu, is_first);
        assert!(app.world().resource::<ActiveBackend>().executor().is_ok(), "first: {is_first}");
        assert!(psnr(&draw(&mut app, small([given(5, 1)])), &expected, 48) > 40.0);
        assert_ne!(
            learned(&mut app, small([given(5, 1)]), |learn| learn.steps = Some(3)).flames,
            [given(5, 1)]
        );
        assert_eq!(errors(&app), [""; 0]);
        assert!(log.len() == 1 && log[0].contains("on the GPU") && log[0].contains("llvmpipe"), "{log:?}");
    }
}

#[test]
fn one_line_of_the_log_says_why_the_cpu_was_chosen() {
    for is_first in [true, false] {
        let (_, log) = game(Backend::Auto, is_first);
        assert!(
            log.len() == 1 && log[0].contains("on the CPU") && log[0].contains("software driver"),
            "{log:?}"
        );
    }
}

/// `scripts/check-package` runs the README's program. This much needs no second build of Bevy.
#[test]
fn the_default_features_load_a_jpeg() {
    let line =
        "tree --locked --offline --package bevy_fractal_flames --edges normal --prefix none --format {p}:{f}";
    let tree = std::process::Command::new(env!("CARGO")).args(line.split(' ')).output().unwrap().stdout;
    let tree = String::from_utf8(tree).unwrap();
    let features = tree.lines().find(|line| line.starts_with("bevy_image ")).unwrap();
    assert!(features.contains("jpeg"), "{features}");
}
