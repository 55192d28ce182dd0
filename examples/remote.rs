//! Sets any number of a flame by the Bevy Remote Protocol, from this machine alone.
//!
//! `cargo run --features app --example remote [-- cpu|gpu [PORT]]`. Find the composition, and change it:
//!
//! ```sh
//! curl localhost:15702 -d '{"jsonrpc": "2.0", "id": 1, "method": "world.query", "params":
//!   {"data": {}, "filter": {"with": ["bevy_fractal_flames::Composition"]}}}'
//! curl localhost:15702 -d '{"jsonrpc": "2.0", "id": 2, "method": "flames.set", "params":
//!   {"entity": ENTITY, "path": "flames[0].generators[*].color.red", "value": 1}}'
//! ```

mod common;

use std::net::Ipv4Addr;

use bevy::prelude::*;
use bevy::remote::RemotePlugin;
use bevy::remote::http::{DEFAULT_PORT, RemoteHttpPlugin};
use bevy_fractal_flames::prelude::*;

fn main() -> Result<AppExit> {
    let port = std::env::args().nth(2).map_or(Ok(DEFAULT_PORT), |port| port.parse())?;
    // The protocol has no authentication, so it is not offered to the network.
    let server = RemoteHttpPlugin::default().with_address(Ipv4Addr::LOCALHOST).with_port(port);
    Ok(common::app(400, 400).add_plugins((RemotePlugin::default(), server)).add_systems(Startup, spawn).run())
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((CompositionRoot(assets.load("spiral.flame.ron")), Sprite::default()));
}
