//! Opens and closes the inputs that the app asks for, and tells how each is doing.

use std::net::{Ipv4Addr, SocketAddr};

use bevy::prelude::*;

use super::SignalFeed;
use crate::model::SignalSource;

/// A resource that says what [`Signals`](crate::Signals) listen to. By default that is nothing.
///
/// Change it at any time to open or close an input. One that is missing, or gets unplugged, is tried again every
/// few seconds; [`SignalInputStatus`] tells of it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::SignalInputs;
/// App::new().insert_resource(SignalInputs::default().with_audio("").with_osc_port(9000));
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignalInputs {
    /// A sound input's name or a part of it, or `""` for the default one. It needs the feature `audio`.
    pub audio: Option<String>,
    /// A MIDI input's name or a part of it, or `""` for all that there are. It needs the feature `midi`.
    pub midi: Option<String>,
    /// Where to receive OSC over UDP. Port 0 takes any that is free. It needs the feature `osc`.
    ///
    /// OSC has no authentication: anyone who can reach this address can move the signals.
    pub osc: Option<SocketAddr>,
}

impl SignalInputs {
    /// Sets the [`audio`](Self::audio) input.
    #[must_use]
    pub fn with_audio(self, device: impl Into<String>) -> Self {
        Self { audio: Some(device.into()), ..self }
    }

    /// Sets the [`midi`](Self::midi) input.
    #[must_use]
    pub fn with_midi(self, device: impl Into<String>) -> Self {
        Self { midi: Some(device.into()), ..self }
    }

    /// Receives [`osc`](Self::osc) on a port of the loopback address, and so from this machine alone.
    #[must_use]
    pub fn with_osc_port(self, port: u16) -> Self {
        Self { osc: Some((Ipv4Addr::LOCALHOST, port).into()), ..self }
    }
}

/// What an input is listening to, or why it is not.
pub(super) type State = Result<String, String>;

/// A resource that tells how each of the [`SignalInputs`] is doing. Each change is also logged.
#[derive(Resource, Clone, Debug, Default)]
pub struct SignalInputStatus {
    states: Vec<State>,
    osc_address: Option<SocketAddr>,
    pub(super) last_heard: Option<SignalSource>,
    pub(super) just_moved: Option<SignalSource>,
}

impl SignalInputStatus {
    /// A line for each input that is asked for, such as `OSC: listening on 127.0.0.1:9000`.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.states.iter().map(|(Ok(line) | Err(line))| line.as_str())
    }

    /// Whether an input that is asked for cannot be listened to.
    pub fn is_failing(&self) -> bool {
        self.states.iter().any(Result::is_err)
    }

    /// The address that OSC is received at, with the port that was chosen for port 0.
    pub fn osc_address(&self) -> Option<SocketAddr> {
        self.osc_address
    }

    /// The MIDI control or OSC address that was moved last, so that a signal can be assigned by touching it.
    pub fn last_heard(&self) -> Option<&SignalSource> {
        self.last_heard.as_ref()
    }

    /// The first key, MIDI control or OSC address that was pressed or moved in the last frame. A release does not count.
    pub fn just_moved(&self) -> Option<&SignalSource> {
        self.just_moved.as_ref()
    }
}

/// An input that is wanted. Dropping it closes it.
pub(super) trait Listener: Send + Sync {
    /// Called in every frame, so it must not block.
    fn poll(&mut self, feed: &SignalFeed) -> State;

    fn address(&self) -> Option<SocketAddr> {
        None
    }
}

/// An input that will never work, with the reason.
pub(super) struct Unavailable(pub String);

impl Listener for Unavailable {
    fn poll(&mut self, _: &SignalFeed) -> State {
        Err(self.0.clone())
    }
}

/// The listener of a module that is behind the feature of its name.
macro_rules! listener {
    ($module:ident, $feature:literal, $feed:expr) => {
        |_wanted| -> Box<dyn Listener> {
            #[cfg(feature = $feature)]
            return super::$module::listen(_wanted, $feed);
            #[cfg(not(feature = $feature))]
            Box::new(Unavailable(format!("this build cannot listen, as it lacks the feature `{}`", $feature)))
        }
    };
}

/// An input as it was asked for, and its listener.
type Slot<Wanted> = Option<(Wanted, Box<dyn Listener>)>;

#[derive(Default)]
pub(super) struct Slots {
    audio: Slot<String>,
    midi: Slot<String>,
    osc: Slot<SocketAddr>,
}

fn follow<'a, Wanted: Clone + PartialEq>(
    slot: &'a mut Slot<Wanted>,
    wanted: &Option<Wanted>,
    open: impl FnOnce(Wanted) -> Box<dyn Listener>,
) -> Option<&'a mut Box<dyn Listener>> {
    if slot.as_ref().map(|(known, _)| known) != wanted.as_ref() {
        // The old one may hold what the new one needs.
        *slot = None;
        *slot = wanted.clone().map(|wanted| (wanted.clone(), open(wanted)));
    }
    slot.as_mut().map(|(_, listener)| listener)
}

pub(super) fn listen(
    wanted: Res<SignalInputs>,
    feed: Res<SignalFeed>,
    mut status: ResMut<SignalInputStatus>,
    mut slots: Local<Slots>,
) {
    let Slots { audio, midi, osc } = &mut *slots;
    let listeners = [
        ("audio", follow(audio, &wanted.audio, listener!(audio, "audio", &feed))),
        ("MIDI", follow(midi, &wanted.midi, listener!(midi, "midi", &feed))),
        ("OSC", follow(osc, &wanted.osc, listener!(osc, "osc", &feed))),
    ];
    let (mut states, mut address) = (Vec::new(), None);
    for (name, listener) in listeners {
        let Some(listener) = listener else { continue };
        let named = |line: String| format!("{name}: {line}");
        states.push(listener.poll(&feed).map(named).map_err(named));
        address = address.or(listener.address());
    }
    if states != status.states {
        for state in states.iter().filter(|state| !status.states.contains(state)) {
            match state {
                Ok(line) => info!("{line}"),
                Err(line) => warn!("{line}"),
            }
        }
        (status.states, status.osc_address) = (states, address);
    }
}
