//! A tunnel of feedback that moves to the microphone. Edit `assets/variations/tunnel.node.wgsl` while it runs.
//! An edit that is broken leaves the tunnel as it is, and its error is the window's title.
//!
//! `cargo run --features app --example tunnel [-- cpu|gpu]`. It needs Bevy's `file_watcher`.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Effects, Waveform};

fn main() -> AppExit {
    common::app(400, 400)
        // The default input. Without one, the signals of sound rest, and the oscillators still move.
        .insert_resource(SignalInputs::default().with_audio(""))
        .add_systems(Startup, spawn)
        .add_observer(|failed: On<FlameFailed>, mut window: Single<&mut Window>| {
            window.title = failed.error.to_string();
        })
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let effects = Effects::new([
        "transform:scale=0.45",
        // The last frame is distorted, tinted and faded, and `lighten` joins it to the flame.
        "feedback",
        "tunnel",
        "hue:angle=5",
        "opacity:amount=0.97",
        "lighten",
        "glow:strength=0.5",
    ]);
    let signal = |source, low, high, path: &str| Signal::new(source).with_range(low, high).with_target(path);
    let spin = SignalSource::Oscillator { waveform: Waveform::Saw, frequency: 0.05, phase: 0.0 };
    let signals = Signals::new([
        signal(SignalSource::BASS, 0.4, 0.7, "nodes[transform].scale").with_smoothing(0.05),
        signal(SignalSource::BEAT, 0.03, 0.12, "nodes[tunnel].speed"),
        signal(spin, -180.0, 180.0, "nodes[transform].angle"),
        signal(SignalSource::sine(0.11), -0.12, 0.12, "nodes[transform].x"),
        signal(SignalSource::sine(0.07), -0.12, 0.12, "nodes[transform].y"),
    ]);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn(VariationFolder(assets.load_folder("variations")));
    commands.spawn((CompositionRoot(assets.load("spiral.flame.ron")), effects, signals, Sprite::default()));
}
