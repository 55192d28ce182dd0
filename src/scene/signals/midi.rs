//! MIDI inputs, through midir.

use midir::{MidiInput, MidiInputPort};

use super::SignalFeed;
use super::device::{self, Connection};
use super::inputs::Listener;

pub(super) fn listen(wanted: String, feed: &SignalFeed) -> Box<dyn Listener> {
    device::listen(open, wanted, feed)
}

fn client() -> Result<MidiInput, String> {
    MidiInput::new("flames").map_err(|error| format!("the system's MIDI service does not answer ({error})"))
}

fn ports(client: &MidiInput, wanted: &str) -> Result<Vec<(String, MidiInputPort)>, String> {
    let named = |port: MidiInputPort| Some((client.port_name(&port).ok()?, port));
    device::matching(wanted, client.ports().into_iter().filter_map(named).collect())
}

/// Connects to every port that is wanted, as a controller often has several.
fn open(wanted: &str, feed: &SignalFeed) -> Result<Connection, String> {
    let (watcher, wanted) = (client()?, wanted.to_owned());
    let known = ports(&watcher, &wanted)?;
    let (mut names, mut connections, mut failure) = (Vec::new(), Vec::new(), String::new());
    for (name, port) in &known {
        match client()?.connect(port, "signals", |_, message, feed| feed.midi(message), feed.clone()) {
            Ok(connection) => {
                names.push(format!("`{name}`"));
                connections.push(connection);
            }
            Err(error) => failure = format!("cannot open `{name}`: {error}"),
        }
    }
    if connections.is_empty() {
        return Err(failure);
    }
    // A connection does not tell when its device is gone.
    let check = move || {
        let _open = &connections;
        if ports(&watcher, &wanted)? == known { Ok(()) } else { Err("an input was plugged in or out".into()) }
    };
    Ok(Connection { name: names.join(", "), check: Box::new(check) })
}
