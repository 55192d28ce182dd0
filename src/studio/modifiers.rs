//! bevy_egui gives each key the modifiers that are down at the end of the frame, so a Ctrl+Z within
//! one slow frame would be a plain Z. This gives it those of the frame's last key instead.

use bevy::input::keyboard::{Key, KeyboardFocusLost, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::EguiInputSet;
use bevy_egui::input::{ModifierKeysState, write_modifiers_keys_state_system};

pub fn plugin(app: &mut App) {
    let system = mend.after(write_modifiers_keys_state_system).before(EguiInputSet::ReadBevyMessages);
    app.add_systems(PreUpdate, system.run_if(resource_exists::<ModifierKeysState>));
}

fn mend(
    mut keys: MessageReader<KeyboardInput>,
    mut lost_focus: MessageReader<KeyboardFocusLost>,
    mut state: ResMut<ModifierKeysState>,
    mut down: Local<[bool; 4]>,
) {
    if lost_focus.read().count() > 0 {
        *down = default();
    }
    let mut with_last_key = None;
    for KeyboardInput { logical_key, state, .. } in keys.read() {
        match logical_key {
            Key::Shift => down[0] = state.is_pressed(),
            Key::Control => down[1] = state.is_pressed(),
            Key::Alt => down[2] = state.is_pressed(),
            Key::Super | Key::Meta => down[3] = state.is_pressed(),
            _ if state.is_pressed() => with_last_key = Some(*down),
            _ => {}
        }
    }
    [state.shift, state.ctrl, state.alt, state.win] = with_last_key.unwrap_or(*down);
}
