//! Sets any number of a flame by Open Sound Control, from this machine alone.
//!
//! `cargo run --features app --example osc [-- cpu|gpu [PORT]]`, and then, with liblo's tools:
//! `oscsend localhost 9000 /0/generators/0/color/red f 1`. The address is the layer, and then a
//! [`Parameter`]'s path with slashes.

mod common;

use std::net::{Ipv4Addr, UdpSocket};

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use rosc::{OscMessage, OscPacket, OscType};

#[derive(Resource)]
struct Socket(UdpSocket);

fn main() -> Result<AppExit> {
    let port = std::env::args().nth(2).map_or(Ok(9000), |port| port.parse())?;
    // OSC has no authentication, so it is not offered to the network.
    let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?;
    socket.set_nonblocking(true)?;
    Ok(common::app(400, 400)
        .insert_resource(Socket(socket))
        .add_systems(Startup, spawn)
        .add_systems(Update, listen)
        .run())
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((CompositionRoot(assets.load("spiral.flame.ron")), Sprite::default()));
}

fn listen(socket: Res<Socket>, layers: Single<&Children, With<Composition>>, mut flames: Query<&mut Flame>) {
    let mut bytes = [0; rosc::decoder::MTU];
    while let Ok(len) = socket.0.recv(&mut bytes) {
        let mut packets: Vec<OscPacket> =
            rosc::decoder::decode_udp(&bytes[..len]).into_iter().map(|read| read.1).collect();
        while let Some(packet) = packets.pop() {
            match packet {
                OscPacket::Bundle(bundle) => packets.extend(bundle.content.into_iter().rev()),
                OscPacket::Message(message) => {
                    if let Err(error) = set(&message, &layers, &mut flames) {
                        warn!("{}: {error}", message.addr);
                    }
                }
            }
        }
    }
}

fn set(
    message: &OscMessage,
    layers: &[Entity],
    flames: &mut Query<&mut Flame>,
) -> Result<(), Box<dyn std::error::Error>> {
    let value = match message.args[..] {
        [OscType::Float(value)] => value,
        [OscType::Int(value)] => value as f32,
        _ => return Err("it takes one number".into()),
    };
    let mut parts = message.addr.split('/').skip(1);
    let layer =
        layers.get(parts.next().unwrap_or_default().parse::<usize>()?).ok_or("there is no such layer")?;
    let step = |part: &str| match part {
        // The inside of an enum or an `Option`.
        "tone" | "palette" | "final_generator" => format!(".{part}.0"),
        _ if part.parse::<usize>().is_ok() => format!("[{part}]"),
        _ => format!(".{part}"),
    };
    *Parameter::new(&parts.map(step).collect::<String>())?.of(&mut *flames.get_mut(*layer)?)? = value;
    Ok(())
}
