//! The way from any thread to the signals, for sound, MIDI and OSC.

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, Mutex};

use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;

use super::SignalInputStatus;
use crate::model::SignalSource;
use crate::plan::lock;
use crate::signals::{BeatClock, Inputs, is_midi_clock};

/// When so many messages wait for a frame, only the latest of each control is kept. So a flood from one control drops
/// nothing of another. Sound waits for a second, and beyond that the oldest is dropped.
const MOST_MESSAGES: usize = 1 << 16;
/// Sound comes in blocks, so a frame may have none. After this many seconds of none, it has ended.
const SOUND_TIMEOUT: f32 = 1.0;

enum Message {
    Midi([u8; 3]),
    Osc(String, Option<f32>),
}

impl Message {
    /// What is the same in all messages of one control. An OSC address cannot be a MIDI status and number.
    fn control(&self) -> &[u8] {
        match self {
            Self::Midi(bytes) => &bytes[..2],
            Self::Osc(address, _) => address.as_bytes(),
        }
    }
}

#[derive(Default)]
struct Waiting {
    /// With the channels interleaved.
    sound: VecDeque<f32>,
    channels: u16,
    rate: u32,
    messages: Vec<Message>,
    /// Those of MIDI clock, filled up with zeros. Each counts, so they are not thinned out as the others are.
    midi_clock: Vec<[u8; 3]>,
}

impl Waiting {
    fn add(&mut self, message: Message) {
        if self.messages.len() >= MOST_MESSAGES {
            let mut seen = HashSet::new();
            // Half is left free, so that this is seldom needed.
            let mut is_kept: Vec<bool> = (self.messages.iter().rev())
                .map(|message| seen.len() < MOST_MESSAGES / 2 && seen.insert(message.control()))
                .collect();
            self.messages.retain(|_| is_kept.pop() == Some(true));
        }
        self.messages.push(message);
    }
}

/// A resource through which an app gives its own sound, MIDI or OSC to all [`Signals`](crate::Signals).
///
/// It needs no feature and no device. A clone of it can be used on any thread, such as a mixer's.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::SignalFeed;
/// fn on_hit(feed: Res<SignalFeed>) {
///     feed.osc("/health", 0.25);
///     feed.midi(&[0x90, 60, 127]); // Middle C, at full velocity.
/// }
/// # bevy::ecs::system::assert_is_system(on_hit);
/// ```
#[derive(Resource, Clone, Default)]
pub struct SignalFeed(Arc<Mutex<Waiting>>);

impl SignalFeed {
    /// Adds the sound that has just been played or recorded: samples from -1 to 1, with `channels` interleaved, at
    /// `rate` samples a second for each. Feed one stream at a time.
    pub fn sound(&self, samples: &[f32], channels: u16, rate: u32) {
        let (mut waiting, channels) = (lock(&self.0), channels.max(1));
        if waiting.channels != channels {
            waiting.sound.clear();
        }
        waiting.sound.extend(samples.chunks_exact(channels.into()).flatten());
        let surplus = waiting.sound.len().saturating_sub((rate as usize).saturating_mul(channels.into()));
        waiting.sound.drain(..surplus);
        (waiting.channels, waiting.rate) = (channels, rate);
    }

    /// Adds one MIDI message, from its status byte on. All but notes, controllers and the clock's are ignored.
    pub fn midi(&self, message: &[u8]) {
        if message.first().copied().is_some_and(is_midi_clock) {
            let mut waiting = lock(&self.0);
            if waiting.midi_clock.len() < MOST_MESSAGES {
                waiting.midi_clock.push(std::array::from_fn(|at| message.get(at).copied().unwrap_or(0)));
            }
        } else if let Some(&bytes) = message.first_chunk() {
            lock(&self.0).add(Message::Midi(bytes));
        }
    }

    pub(super) fn take_midi_clock(&self) -> Vec<[u8; 3]> {
        std::mem::take(&mut lock(&self.0).midi_clock)
    }

    /// Sets the level of an OSC address. It is clamped to 0..1, and NaN is ignored.
    pub fn osc(&self, address: &str, value: f32) {
        self.osc_together([(address.into(), Some(value))]);
    }

    /// Sets several, which one frame then sees together. An address with no number is pressed and released.
    pub(super) fn osc_together(&self, levels: impl IntoIterator<Item = (String, Option<f32>)>) {
        let mut waiting = lock(&self.0);
        for (address, value) in levels.into_iter().filter(|(_, value)| !value.is_some_and(f32::is_nan)) {
            waiting.add(Message::Osc(address, value));
        }
    }
}

/// All that has been fed so far.
#[derive(Resource, Default)]
pub(in crate::scene) struct Heard {
    pub inputs: Inputs,
    seconds_without_sound: f32,
}

pub(super) fn hear(
    feed: Res<SignalFeed>,
    mut heard: ResMut<Heard>,
    mut status: ResMut<SignalInputStatus>,
    mut clock: ResMut<BeatClock>,
    time: Option<Res<Time<Real>>>,
) {
    let Waiting { mut sound, channels, rate, messages, .. } = {
        let mut waiting = lock(&feed.0);
        // The clock takes its own at the start of the next frame.
        let rest = Waiting { midi_clock: std::mem::take(&mut waiting.midi_clock), ..default() };
        std::mem::replace(&mut *waiting, rest)
    };
    let Heard { inputs, seconds_without_sound } = &mut *heard;
    if sound.is_empty() {
        *seconds_without_sound += time.map_or(0.0, |time| time.delta_secs());
        if *seconds_without_sound > SOUND_TIMEOUT {
            inputs.lose_sound();
        }
    } else {
        *seconds_without_sound = 0.0;
        inputs.hear_sound(sound.make_contiguous(), channels, rate);
        clock.hear_sound(inputs);
    }
    inputs.beats = clock.beats();
    inputs.start_frame();
    for message in messages {
        match message {
            Message::Midi(bytes) => inputs.hear_midi(&bytes),
            Message::Osc(address, value) => inputs.hear_osc(&address, value),
        }
    }
    if let Some(last) = inputs.movements.last() {
        status.last_heard = Some(last.control.clone());
    }
}

/// The keys' messages are read, and not their state, which would make one press of two in a frame.
pub(super) fn hear_keys(mut keys: MessageReader<KeyboardInput>, mut heard: ResMut<Heard>) {
    for key in keys.read().filter(|key| !key.repeat) {
        heard.inputs.hear_key(&format!("{:?}", key.key_code), key.state.is_pressed());
    }
}

pub(super) fn tell_of_presses(heard: Res<Heard>, mut status: ResMut<SignalInputStatus>) {
    let mut presses =
        heard.inputs.movements.iter().filter(|moved| moved.value.is_none_or(|value| value > 0.0));
    let first: Option<&SignalSource> = presses.next().map(|moved| &moved.control);
    if status.just_moved.as_ref() != first {
        status.just_moved = first.cloned();
    }
}
