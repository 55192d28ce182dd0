//! The studio: a node-graph editor in which artists watch and steer the learning.
//!
//! It is a view of the entities. What it changes is a change of components, and what your code
//! changes shows in it.
//!
//! ```no_run
//! # use bevy::prelude::*;
//! use bevy_fractal_flames::{prelude::*, studio::StudioPlugin};
//!
//! // F12 shows and hides it.
//! App::new().add_plugins((DefaultPlugins, FractalFlamesPlugin::default(), StudioPlugin::overlay())).run();
//! ```

mod files;
mod modifiers;
mod notices;
mod panels;
mod pictures;
mod projector;
mod scene;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::render::RenderApp;
pub use bevy_egui::egui;
use bevy_egui::{EguiContext, EguiPlugin, EguiPrimaryContextPass, PrimaryEguiContext};
pub use pictures::scratch::Scratch;

/// The editor. Add it after Bevy's plugins and [`FractalFlamesPlugin`](crate::FractalFlamesPlugin).
#[derive(Clone, Debug)]
pub struct StudioPlugin {
    is_overlay: bool,
    autosaves: Option<PathBuf>,
}

impl StudioPlugin {
    /// A window over a game, with the game's compositions in it. F12 shows and hides it.
    pub fn overlay() -> Self {
        Self { is_overlay: true, autosaves: None }
    }

    /// The whole of the primary window, which needs a camera. It opens on a flame of its own, and
    /// asks before it quits if the `WindowPlugin` has `close_when_requested: false`.
    pub fn whole_window() -> Self {
        Self { is_overlay: false, autosaves: None }
    }

    /// Keeps a copy of unsaved work in this folder, and offers it after a crash. Saved groups of nodes go in its
    /// subfolder `groups`.
    #[must_use]
    pub fn with_autosave(self, folder: impl Into<PathBuf>) -> Self {
        Self { autosaves: Some(folder.into()), ..self }
    }
}

/// The editor's switches.
#[derive(Resource, Debug)]
pub struct Studio {
    /// While false, the editor draws nothing. Learning and exports go on.
    pub is_visible: bool,
    /// The key that shows and hides an overlay.
    pub toggle: Option<KeyCode>,
    is_overlay: bool,
    dropped: Vec<PathBuf>,
}

impl Studio {
    /// Opens a flame file, or takes a picture or a video as the target, as if it were dropped on the window. The name
    /// `camera` or `camera:N` turns on one of the computer's cameras.
    pub fn open(&mut self, path: impl Into<PathBuf>) {
        self.dropped.push(path.into());
    }

    /// Draws the editor in a `Ui` of your own. Keep [`is_visible`](Self::is_visible) false then.
    pub fn show(ui: &mut egui::Ui, world: &mut World) {
        if world.contains_resource::<Self>() {
            panels::show(ui, world);
        }
    }
}

impl Plugin for StudioPlugin {
    fn build(&self, app: &mut App) {
        let is_overlay = self.is_overlay;
        let toggle = is_overlay.then_some(KeyCode::F12);
        app.insert_resource(Studio { is_visible: !is_overlay, toggle, is_overlay, dropped: Vec::new() })
            .insert_resource(files::autosave::Autosave::new(self.autosaves.clone()))
            .insert_resource(files::nodes::GroupLibrary::new(
                self.autosaves.as_ref().map(|it| it.join("groups")),
            ))
            .add_plugins((
                notices::plugin,
                scene::plugin,
                pictures::plugin,
                files::plugin,
                panels::plugin,
                projector::plugin,
            ))
            .add_systems(Update, follow_toggle)
            .add_systems(EguiPrimaryContextPass, draw);
        if app.get_sub_app(RenderApp).is_some() {
            if !app.is_plugin_added::<EguiPlugin>() {
                app.add_plugins(EguiPlugin::default());
            }
            app.add_plugins(modifiers::plugin);
        }
    }
}

fn follow_toggle(mut studio: ResMut<Studio>, keys: Option<Res<ButtonInput<KeyCode>>>) {
    if keys.zip(studio.toggle).is_some_and(|(keys, key)| keys.just_pressed(key)) {
        studio.is_visible ^= true;
    }
}

fn draw(world: &mut World, contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>) {
    let &Studio { mut is_visible, is_overlay, .. } = world.resource();
    let context = contexts.single_mut(world).ok().map(|mut context| context.get_mut().clone());
    let Some(context) = context.filter(|_| is_visible) else { return };
    let screen = context.viewport_rect();
    if is_overlay {
        let window = egui::Window::new("Flames studio").default_rect(screen.shrink2(0.08 * screen.size()));
        window.open(&mut is_visible).show(&context, |ui| Studio::show(ui, world));
        world.resource_mut::<Studio>().is_visible = is_visible;
    } else {
        let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(screen);
        context.global_style_mut(panels::brighten);
        Studio::show(&mut egui::Ui::new(context, "studio".into(), whole), world);
    }
}
