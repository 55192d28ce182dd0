//! Open Sound Control over UDP, through rosc. The socket never blocks, so it needs no thread.

use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use bevy::platform::time::Instant;
use rosc::{OscMessage, OscPacket, OscType};

use super::SignalFeed;
use super::inputs::{Listener, State};

/// The time between tries at an address that is taken, or whose network is down.
const RETRY: Duration = Duration::from_secs(3);
/// A longer packet is dropped. Bundles are decoded by recursion, so this also bounds the stack.
const PACKET_BYTES: usize = 4096;
/// A flood cannot hold a frame up: after so many packets, the rest wait.
const PACKETS_A_FRAME: usize = 1024;

struct Receiver {
    wanted: SocketAddr,
    socket: std::io::Result<UdpSocket>,
    tried: Instant,
}

pub(super) fn listen(wanted: SocketAddr, _: &SignalFeed) -> Box<dyn Listener> {
    Box::new(Receiver::new(wanted))
}

impl Receiver {
    fn new(wanted: SocketAddr) -> Self {
        let socket = UdpSocket::bind(wanted).and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
        Self { wanted, socket, tried: Instant::now() }
    }
}

impl Listener for Receiver {
    fn poll(&mut self, feed: &SignalFeed) -> State {
        if self.socket.is_err() && self.tried.elapsed() > RETRY {
            *self = Self::new(self.wanted);
        }
        let socket = self.socket.as_ref().map_err(|error| {
            format!("cannot listen on {}: {}; trying again every few seconds", self.wanted, error.kind())
        })?;
        let mut bytes = [0; PACKET_BYTES];
        for _ in 0..PACKETS_A_FRAME {
            let Ok(length) = socket.recv(&mut bytes) else { break };
            if let Ok((_, packet)) = rosc::decoder::decode_udp(&bytes[..length]) {
                deliver(packet, feed);
            }
        }
        Ok(format!("listening on {}", self.address().unwrap_or(self.wanted)))
    }

    fn address(&self) -> Option<SocketAddr> {
        self.socket.as_ref().ok()?.local_addr().ok()
    }
}

/// A bundle's time tag is ignored: a picture can only show what is now.
fn deliver(packet: OscPacket, feed: &SignalFeed) {
    match packet {
        OscPacket::Bundle(bundle) => bundle.content.into_iter().for_each(|packet| deliver(packet, feed)),
        OscPacket::Message(OscMessage { addr, args }) => {
            for (index, value) in args.iter().filter_map(number).enumerate() {
                feed.osc(&if index == 0 { addr.clone() } else { format!("{addr}#{index}") }, value);
            }
        }
    }
}

fn number(argument: &OscType) -> Option<f32> {
    match *argument {
        OscType::Float(value) => Some(value),
        OscType::Double(value) => Some(value as f32),
        OscType::Int(value) => Some(value as f32),
        OscType::Long(value) => Some(value as f32),
        OscType::Bool(value) => Some(value.into()),
        _ => None,
    }
}
