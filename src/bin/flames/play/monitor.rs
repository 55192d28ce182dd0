//! `--monitor`: moves the show to another screen.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use bevy::window::{CursorOptions, WindowMode};
use bevy::winit::WinitMonitors;

/// Why the monitor cannot be used. It outlasts the app, which it ends.
pub type Refusal = Arc<OnceLock<String>>;

/// Bevy learns of the monitors only after it has made the first window, so that starts as a plain one, and is moved.
pub fn choose(app: &mut App, index: usize, is_window: bool, refusal: Refusal) {
    let place = move |monitors: Res<WinitMonitors>,
                      window: Single<(&mut Window, &mut CursorOptions)>,
                      mut exit: MessageWriter<AppExit>| {
        let (selection, (mut window, mut cursor)) = (MonitorSelection::Index(index), window.into_inner());
        if monitors.nth(index).is_none() {
            _ = refusal.set(format!("there is no monitor {index}; {}", listing(&monitors)));
            exit.write(AppExit::Success);
        } else if is_window {
            window.position = WindowPosition::Centered(selection);
        } else {
            (window.mode, cursor.visible) = (WindowMode::BorderlessFullscreen(selection), false);
        }
    };
    app.add_systems(Startup, place);
}

fn listing(monitors: &WinitMonitors) -> String {
    let describe = |index: usize| {
        let monitor = monitors.nth(index)?;
        let (name, size) = (monitor.name().unwrap_or("unnamed".into()), monitor.size());
        Some(format!("{index} is {name} ({}×{})", size.width, size.height))
    };
    let all: Vec<String> = (0..).map_while(describe).collect();
    if all.is_empty() { "the system lists none".into() } else { all.join(", ") }
}
