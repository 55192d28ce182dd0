//! A second window that shows the result alone, live, for a projector.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;
use bevy::window::{Monitor, PrimaryMonitor, WindowMode, WindowRef};

use super::Scratch;
use super::scene::selection;
use crate::View;

/// A render layer that a game is unlikely to use, so that only our camera sees the picture.
const LAYER: usize = 29;

#[derive(Resource, Clone, Copy)]
struct Projector {
    window: Entity,
    camera: Entity,
    screen: Entity,
}

pub fn plugin(app: &mut App) {
    let has_keys = resource_exists::<Messages<KeyboardInput>>;
    app.add_systems(
        Update,
        (follow, follow_keys.run_if(has_keys)).chain().distributive_run_if(resource_exists::<Projector>),
    );
}

pub fn window(world: &World) -> Option<Entity> {
    world.get_resource::<Projector>().map(|projector| projector.window)
}

/// It fills a second monitor, if there is one.
pub fn open(world: &mut World) {
    let other = world.query_filtered::<Entity, (With<Monitor>, Without<PrimaryMonitor>)>().iter(world).next();
    let has_two = world.query::<&Monitor>().iter(world).count() > 1;
    let mode = match other.filter(|_| has_two) {
        Some(monitor) => WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitor)),
        None => WindowMode::Windowed,
    };
    let window = world
        .spawn(Window { title: "Flames output".into(), resolution: (960, 540).into(), mode, ..default() })
        .id();
    let own = (Scratch, RenderLayers::layer(LAYER));
    let camera = Camera { clear_color: Color::BLACK.into(), ..default() };
    let as_drawn = (Msaa::Off, Tonemapping::None, DebandDither::Disabled);
    let camera = world
        .spawn((own.clone(), Camera2d, camera, RenderTarget::Window(WindowRef::Entity(window)), as_drawn))
        .id();
    let screen = world.spawn((own, Sprite::default())).id();
    world.insert_resource(Projector { window, camera, screen });
}

pub fn close(world: &mut World) {
    if let Some(Projector { window, camera, screen }) = world.remove_resource() {
        [screen, camera, window].into_iter().for_each(|entity| _ = world.try_despawn(entity));
    }
}

/// The whole frame shows, and more beside it where the window has another shape.
fn follow(world: &mut World) {
    let projector = *world.resource::<Projector>();
    let Some(window) = world.get::<Window>(projector.window) else { return close(world) };
    let (size, pixels) = (window.size(), window.physical_size().max(UVec2::ONE));
    let Some(source) = selection::get(world).shown() else { return };
    let view = View::of(source, Rect::new(0.0, 0.0, 1.0, 1.0)).with_size(pixels);
    let Ok(mut screen) = world.get_entity_mut(projector.screen) else { return };
    if screen.get() != Some(&view) {
        screen
            .insert(view)
            .get_mut::<Sprite>()
            .into_iter()
            .for_each(|mut sprite| sprite.custom_size = Some(size));
    }
}

/// F11 fills the monitor that the window is on, and Escape gives it back.
fn follow_keys(
    projector: Res<Projector>,
    mut keys: MessageReader<KeyboardInput>,
    mut windows: Query<&mut Window>,
) {
    let Ok(mut window) = windows.get_mut(projector.window) else { return };
    for key in
        keys.read().filter(|key| key.window == projector.window && key.state.is_pressed() && !key.repeat)
    {
        match (key.key_code, window.mode) {
            (KeyCode::F11, WindowMode::Windowed) => {
                window.mode = WindowMode::BorderlessFullscreen(MonitorSelection::Current)
            }
            (KeyCode::F11 | KeyCode::Escape, _) => window.mode = WindowMode::Windowed,
            _ => {}
        }
    }
}
