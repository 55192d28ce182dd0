//! A tunnel of feedback that moves to the microphone. Edit `assets/variations/tunnel.node.wgsl` while it runs.
//! An edit that is broken leaves the tunnel as it is, and its error is the window's title.
//!
//! `cargo run --features app --example tunnel [-- cpu|gpu]`. It needs Bevy's `file_watcher`.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Effects, FlameFile, Waveform};

const SIDE: u32 = 400;

fn main() -> AppExit {
    common::app(SIDE, SIDE)
        // The default input. Without one, the signals of sound rest, and the oscillators still move.
        .insert_resource(SignalInputs::default().with_audio(""))
        .add_systems(Startup, spawn)
        .add_observer(|failed: On<FlameFailed>, mut window: Single<&mut Window>| {
            window.title = failed.error.to_string();
        })
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    let effects = Effects::new([
        // A ring of flames is the tunnel's mouth.
        "kaleidoscope:sides=5",
        "levels:black=0.15,white=0.8",
        "vignette:strength=1,radius=1.05,softness=0.15",
        "circle:radius=0.68,softness=0.1",
        "mask:inverted=1",
        // The last frame is distorted, tinted and faded, and `lighten` joins it to the ring.
        "feedback",
        "tunnel",
        "hue:angle=35",
        "opacity:amount=0.9",
        "lighten",
        "glow",
    ]);
    let signal = |source, low, high, path: &str| Signal::new(source).with_range(low, high).with_target(path);
    let spin = SignalSource::Oscillator { waveform: Waveform::Saw, frequency: 0.03, phase: 0.0 };
    let signals = Signals::new([
        signal(SignalSource::BASS, 0.22, 0.4, "nodes[tunnel].recession").with_smoothing(0.05),
        signal(SignalSource::BEAT, 0.8, 0.45, "nodes[levels].white"),
        signal(spin, -180.0, 180.0, "nodes[kaleidoscope].angle"),
    ]);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn(VariationFolder(assets.load_folder("variations")));
    let flame = FlameFile::from_bytes(include_bytes!("../assets/welcome.flame.ron"))?.artworks.remove(0);
    commands.spawn((flame.resized(UVec2::splat(SIDE)).into_bundle(), effects, signals, Sprite::default()));
    Ok(())
}
