//! What is done to a set, by an app or through its bindings.

use bevy::prelude::*;

use super::lineup::Lineup;
use super::transport::{Change, Context, Transport};
use super::{SetPlayer, SetStatus};
use crate::model::{Binding, SetAction, SignalSource};
use crate::scene::signals::Heard;
use crate::signals::{BeatClock, Movement};

/// An event that does something to the [`SetPlayer`] on an entity, as a control would.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetCue {
    /// The entity with the player.
    pub entity: Entity,
    /// What to do.
    pub action: SetAction,
    /// The fader's level, or the number to choose. A switch is on from 0.5, and with no value it is flipped. Any other
    /// action takes 0 for the release of a button, and ignores it.
    pub value: Option<f32>,
}

impl SetCue {
    /// The press of a button.
    pub fn new(entity: Entity, action: SetAction) -> Self {
        Self { entity, action, value: None }
    }

    /// Sets the [`value`](Self::value).
    #[must_use]
    pub fn with_value(self, value: f32) -> Self {
        Self { value: Some(value), ..self }
    }

    /// What a movement of a control asks for through a binding, if anything.
    fn of(entity: Entity, binding: &Binding, Movement { control, value }: &Movement) -> Option<Self> {
        let value = match (control, binding.action) {
            _ if !binding.is_for(control) => return None,
            (SignalSource::Key { .. } | SignalSource::MidiNote { .. }, _) if *value == Some(0.0) => {
                return None;
            }
            (SignalSource::Key { .. } | SignalSource::MidiNote { .. }, _) => None,
            (SignalSource::MidiController { .. }, SetAction::Choose) => value.map(|level| 127.0 * level),
            _ => *value,
        };
        Some(Self { entity, action: binding.action, value })
    }
}

#[derive(Default)]
struct Switch {
    is_on: bool,
    /// Whether it has been turned on in this frame. It then shows, even if it has been turned off again.
    is_fresh: bool,
}

impl Switch {
    fn set(&mut self, value: Option<f32>) {
        let is_on = value.map_or(!self.is_on, |value| value >= 0.5);
        (self.is_fresh, self.is_on) = (self.is_fresh || (is_on && !self.is_on), is_on);
    }

    fn end_frame(&mut self) -> bool {
        std::mem::take(&mut self.is_fresh) || self.is_on
    }
}

/// The state of a player's controls.
#[derive(Component, Default)]
pub(super) struct Console {
    /// There is none until the first flame has loaded.
    pub transport: Option<Transport>,
    cues: Vec<SetCue>,
    pause: Switch,
    freeze: Switch,
    blackout: Switch,
}

pub(super) fn queue(cue: On<SetCue>, mut consoles: Query<&mut Console>) {
    if let Ok(mut console) = consoles.get_mut(cue.entity) {
        console.cues.push(*cue);
    }
}

impl Console {
    fn obey(&mut self, SetCue { action, value, .. }: SetCue, lineup: &Lineup, clock: &mut BeatClock) {
        let is_press = value.is_none_or(|value| value > 0.0);
        let change = match (action, value) {
            (_, Some(value)) if value.is_nan() => return,
            (SetAction::Pause, _) => return self.pause.set(value),
            (SetAction::Freeze, _) => return self.freeze.set(value),
            (SetAction::Blackout, _) => return self.blackout.set(value),
            (SetAction::Tap, _) if is_press => return clock.tap(),
            (SetAction::Next, _) if is_press => Some(Change::Next),
            (SetAction::Back, _) if is_press => Some(Change::Back),
            (SetAction::Flame(index), _) if is_press => Some(Change::To(index)),
            (SetAction::Choose, Some(number)) if number >= 0.0 => Some(Change::To(number.round() as usize)),
            _ => None,
        };
        match (&mut self.transport, change, action, value) {
            (Some(transport), Some(change), ..) => transport.ask(change, lineup.context(clock)),
            (Some(transport), _, SetAction::Crossfade, Some(level)) => {
                transport.fade(level.clamp(0.0, 1.0), lineup.context(clock));
            }
            _ => {}
        }
    }
}

pub(super) fn follow(
    mut players: Query<(Entity, &SetPlayer, &Lineup, &mut Console, &mut SetStatus)>,
    heard: Res<Heard>,
    mut clock: ResMut<BeatClock>,
) {
    for (entity, player, lineup, console, mut status) in &mut players {
        let console = console.into_inner();
        if console.transport.is_none() && lineup.can_start() {
            console.transport = Some(Transport::new(&clock));
        }
        let advance = |console: &mut Console, context: Context| {
            console
                .transport
                .iter_mut()
                .for_each(|transport| transport.advance(console.pause.is_on, context));
        };
        // Before the cues, which are meant for the flame that is on by now; and after them, for a cut.
        advance(console, lineup.context(&clock));
        let is_wanted =
            |moved: &&Movement| player.follows_keys || !matches!(moved.control, SignalSource::Key { .. });
        let mut cues = std::mem::take(&mut console.cues);
        for moved in heard.inputs.movements.iter().filter(is_wanted) {
            cues.extend(lineup.bindings.iter().filter_map(|binding| SetCue::of(entity, binding, moved)));
        }
        for cue in cues {
            console.obey(cue, lineup, &mut clock);
            advance(console, lineup.context(&clock));
        }
        let transport = console.transport.as_ref().filter(|_| lineup.are_ready.contains(&true));
        let morph = transport.map(|transport| transport.morph(lineup.context(&clock)));
        let new = SetStatus {
            flame: transport.map(|transport| transport.flame),
            next: morph.map(|(next, _)| next),
            position: morph.map_or(0.0, |(_, position)| position),
            is_paused: console.pause.end_frame(),
            is_frozen: console.freeze.end_frame(),
            is_blacked_out: console.blackout.end_frame(),
            warnings: lineup.warnings.clone(),
        };
        let unheard = new.warnings.iter().filter(|warning| !status.warnings.contains(warning));
        unheard.for_each(|warning| warn!("entity {entity}: {warning}"));
        status.set_if_neq(new);
    }
}
