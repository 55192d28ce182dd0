//! Keeps a sound or MIDI device open, on a thread of its own: a driver may take seconds to answer.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::SignalFeed;
use super::inputs::{Listener, State, Unavailable};
use crate::plan::lock;

/// The time between checks that an open device is still there.
const CHECK: Duration = Duration::from_secs(2);
/// The time between tries to open one.
const RETRY: Duration = Duration::from_secs(3);

/// A device that is feeding. Dropping it closes the device.
pub(super) struct Connection {
    pub name: String,
    /// Fails, with the cause, once it must be opened again.
    pub check: Box<dyn FnMut() -> Result<(), String>>,
}

type Open = fn(&str, &SignalFeed) -> Result<Connection, String>;

struct Device {
    state: Arc<Mutex<State>>,
    /// Nothing is sent. The thread ends when this is dropped.
    _is_wanted: Sender<()>,
}

impl Listener for Device {
    fn poll(&mut self, _: &SignalFeed) -> State {
        lock(&self.state).clone()
    }
}

pub(super) fn listen(open: Open, wanted: String, feed: &SignalFeed) -> Box<dyn Listener> {
    let (state, (_is_wanted, is_wanted)) = (Arc::new(Mutex::new(Ok("opening".into()))), channel());
    let (shared, feed) = (state.clone(), feed.clone());
    let work = move || keep_open(|| open(&wanted, &feed), &shared, &is_wanted);
    match std::thread::Builder::new().name("flame signal input".into()).spawn(work) {
        Ok(_) => Box::new(Device { state, _is_wanted }),
        Err(error) => Box::new(Unavailable(format!("its thread does not start: {error}"))),
    }
}

/// ALSA prints several lines on standard error for each try at a missing device. This stops that, on this thread alone.
#[cfg(target_os = "linux")]
fn hush_alsa() {
    // The library that cpal and midir link to.
    unsafe extern "C" {
        fn snd_lib_error_set_local(handler: extern "C" fn()) -> *const std::ffi::c_void;
    }
    extern "C" fn ignore() {}
    // SAFETY: ALSA only stores the pointer, and calls it with arguments that a C function is free to leave unread.
    unsafe { snd_lib_error_set_local(ignore) };
}

fn keep_open(open: impl Fn() -> Result<Connection, String>, state: &Mutex<State>, is_wanted: &Receiver<()>) {
    #[cfg(target_os = "linux")]
    hush_alsa();
    let is_wanted_after = |time: Duration| is_wanted.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    loop {
        let outcome = open().and_then(|mut connection| {
            *lock(state) = Ok(format!("listening to {}", connection.name));
            while is_wanted_after(CHECK) {
                (connection.check)()?;
            }
            Ok(())
        });
        let Err(cause) = outcome else { return };
        *lock(state) = Err(format!("{cause}; trying again every few seconds"));
        if !is_wanted_after(RETRY) {
            return;
        }
    }
}

/// The devices that are wanted, each with its name: those of that very name, or else those that have it as a part
/// in any case.
pub(super) fn matching<T>(wanted: &str, mut devices: Vec<(String, T)>) -> Result<Vec<(String, T)>, String> {
    let mut names: Vec<String> = devices.iter().map(|(name, _)| format!("`{name}`")).collect();
    names.dedup();
    if devices.iter().any(|(name, _)| name == wanted) {
        devices.retain(|(name, _)| name == wanted);
    }
    devices.retain(|(name, _)| name.to_lowercase().contains(&wanted.to_lowercase()));
    match (devices.is_empty(), names.is_empty()) {
        (false, _) => Ok(devices),
        (true, true) if wanted.is_empty() => Err("there is no input".into()),
        (true, true) => Err(format!("there is no input `{wanted}`, nor any other")),
        (true, false) => Err(format!("there is no input `{wanted}`, only {}", names.join(", "))),
    }
}
