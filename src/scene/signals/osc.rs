//! Open Sound Control over UDP, through rosc.
//!
//! A thread reads the socket. The system's buffer holds only a few hundred packets, so if it were read once a frame,
//! a flood from one control would push out the packets of others.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use bevy::platform::time::Instant;
use rosc::{OscMessage, OscPacket, OscType};

use super::SignalFeed;
use super::inputs::{Listener, State};

/// The time between tries at an address that is taken, or whose network is down.
const RETRY: Duration = Duration::from_secs(3);
/// The longest that the thread sleeps without looking whether it is still wanted.
const NAP: Duration = Duration::from_millis(100);
/// A longer packet is dropped. Bundles are decoded by recursion, so this also bounds the stack.
const PACKET_BYTES: usize = 4096;
/// A longer address is ignored, which bounds the memory of the messages that wait for a frame.
const ADDRESS_BYTES: usize = 512;

/// An open socket, and the thread that reads it.
struct Reader {
    socket: Arc<UdpSocket>,
    address: SocketAddr,
    is_wanted: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Reader {
    fn start(wanted: SocketAddr, feed: SignalFeed) -> std::io::Result<Self> {
        let (socket, is_wanted) = (Arc::new(UdpSocket::bind(wanted)?), Arc::new(AtomicBool::new(true)));
        socket.set_read_timeout(Some(NAP))?;
        let mut reader = Self {
            socket: socket.clone(),
            address: socket.local_addr()?,
            is_wanted: is_wanted.clone(),
            thread: None,
        };
        let thread = std::thread::Builder::new().name("flames OSC".into());
        reader.thread = Some(thread.spawn(move || read(&socket, &is_wanted, &feed))?);
        Ok(reader)
    }
}

impl Drop for Reader {
    /// The port is free once this returns.
    fn drop(&mut self) {
        self.is_wanted.store(false, Ordering::Relaxed);
        let own: IpAddr = match self.address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            own => own,
        };
        // An empty packet wakes the thread, so that the frame need not wait out its nap.
        let _ = self.socket.send_to(&[], (own, self.address.port()));
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn read(socket: &UdpSocket, is_wanted: &AtomicBool, feed: &SignalFeed) {
    let mut bytes = [0; PACKET_BYTES];
    while is_wanted.load(Ordering::Relaxed) {
        match socket.recv(&mut bytes).map(|length| rosc::decoder::decode_udp(&bytes[..length])) {
            Ok(Ok((_, packet))) => feed.osc_together(levels(packet)),
            // Such an error may come again at once.
            Err(error) if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                std::thread::sleep(Duration::from_millis(1));
            }
            _ => {}
        }
    }
}

struct Receiver {
    wanted: SocketAddr,
    reader: std::io::Result<Reader>,
    tried: Instant,
}

pub(super) fn listen(wanted: SocketAddr, feed: &SignalFeed) -> Box<dyn Listener> {
    Box::new(Receiver::new(wanted, feed))
}

impl Receiver {
    fn new(wanted: SocketAddr, feed: &SignalFeed) -> Self {
        Self { wanted, reader: Reader::start(wanted, feed.clone()), tried: Instant::now() }
    }
}

impl Listener for Receiver {
    fn poll(&mut self, feed: &SignalFeed) -> State {
        if self.reader.is_err() && self.tried.elapsed() > RETRY {
            *self = Self::new(self.wanted, feed);
        }
        match &self.reader {
            Ok(reader) => Ok(format!("listening on {}", reader.address)),
            Err(error) => Err(format!(
                "cannot listen on {}: {}; trying again every few seconds",
                self.wanted,
                error.kind()
            )),
        }
    }

    fn address(&self) -> Option<SocketAddr> {
        self.reader.as_ref().ok().map(|reader| reader.address)
    }
}

/// Each number in a packet, with its address. A bundle's time tag is ignored: a picture can only show what is now.
fn levels(packet: OscPacket) -> Vec<(String, Option<f32>)> {
    match packet {
        OscPacket::Bundle(bundle) => bundle.content.into_iter().flat_map(levels).collect(),
        OscPacket::Message(OscMessage { addr, .. }) if addr.len() > ADDRESS_BYTES => Vec::new(),
        OscPacket::Message(OscMessage { addr, args }) if args.is_empty() => vec![(addr, None)],
        OscPacket::Message(OscMessage { addr, args }) => {
            let address = |index: usize| if index == 0 { addr.clone() } else { format!("{addr}#{index}") };
            args.iter()
                .filter_map(number)
                .enumerate()
                .map(|(index, value)| (address(index), Some(value)))
                .collect()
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
