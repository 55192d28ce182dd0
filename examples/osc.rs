//! Moves a flame with signals: one from an oscillator, and three from Open Sound Control.
//!
//! `cargo run --features app --example osc [-- cpu|gpu [PORT]]`, and then, with liblo's tools:
//! `oscsend localhost 9000 /red f 1`. The addresses are `/red`, `/blue` and `/sway`, and each takes 0 to 1.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> Result<AppExit> {
    let port = std::env::args().nth(2).map_or(Ok(9000), |port| port.parse())?;
    Ok(common::app(400, 400)
        // OSC has no authentication, so this listens to this machine alone.
        .insert_resource(SignalInputs::default().with_osc_port(port))
        .add_systems(Startup, spawn)
        .add_systems(Update, sway)
        .run())
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let color = |channel: &str| {
        Signal::new(SignalSource::osc(format!("/{channel}")))
            .with_smoothing(0.2)
            .with_target(format!("flames[0].generators[0].color.{channel}"))
    };
    let signals = Signals::new([
        Signal::new(SignalSource::sine(0.2))
            .with_range(0.0, 0.0)
            .with_target("flames[0].generators[0].angle"),
        // With no target, a signal is only for the app to read.
        Signal::new(SignalSource::osc("/sway")).with_name("sway").with_range(0.0, 10.0),
        color("red"),
        color("blue"),
    ]);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((CompositionRoot(assets.load("spiral.flame.ron")), signals, Sprite::default()));
}

/// Lets one signal set the range of another, in degrees.
fn sway(flame: Single<(&mut Signals, &SignalValues)>) {
    let (mut signals, values) = flame.into_inner();
    let degrees = values.named("sway").unwrap_or(0.0);
    (signals.list[0].low, signals.list[0].high) = (-degrees, degrees);
}
