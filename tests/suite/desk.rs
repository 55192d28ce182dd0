//! The studio under egui_kittest, worked by pointer and keys as a user would.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::egui::{self, Event, Key, Modifiers, PointerButton, Pos2};
use bevy_fractal_flames::studio::{Scratch, Studio, StudioPlugin};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::folder::Folder;
use crate::headless::app_with;
use crate::world::artwork_of;

pub struct Desk {
    pub ui: Harness<'static, App>,
}

impl Desk {
    pub fn with(studio: StudioPlugin) -> Self {
        let plugins = move |app: &mut App| {
            app.add_plugins((FractalFlamesPlugin::new(Backend::Cpu), studio.clone()));
        };
        let frame = |ui: &mut egui::Ui, app: &mut App| {
            app.update();
            Studio::show(ui, app.world_mut());
        };
        let builder = Harness::builder().with_size([1600.0, 1000.0]);
        let mut desk = Self { ui: builder.build_ui_state(frame, app_with(plugins, false, "assets")) };
        desk.settle();
        desk
    }

    /// An overlay on a game that has this composition.
    pub fn over(artwork: Artwork) -> (Self, Entity) {
        let mut desk = Self::with(StudioPlugin::overlay());
        let entity = desk.world().spawn(artwork.into_bundle()).id();
        desk.settle();
        (desk, entity)
    }

    pub fn world(&mut self) -> &mut World {
        self.ui.state_mut().world_mut()
    }

    pub fn settle(&mut self) {
        self.ui.run_steps(5);
    }

    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
        let deadline = std::time::Instant::now() + std::time::Duration::from_secs(180);
        while !holds(self) {
            assert!(std::time::Instant::now() < deadline, "never: {what}");
            self.ui.step();
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        self.settle();
    }

    pub fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    pub fn wait_for(&mut self, text: &str) {
        self.until(text, |desk| desk.shows(text));
    }

    /// The middle of the last control of this name, which is the topmost.
    pub fn place(&self, name: &str) -> Pos2 {
        self.rect(name).center()
    }

    pub fn rect(&self, name: &str) -> egui::Rect {
        self.ui.get_all_by_label(name).last().unwrap().rect()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.hover_at(pos);
        self.ui.step();
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.ui.step();
    }

    pub fn click_with(&mut self, name: &str, button: PointerButton) {
        let place = self.place(name);
        [true, false].into_iter().for_each(|pressed| self.button(place, button, pressed));
        self.settle();
    }

    pub fn click(&mut self, name: &str) {
        self.click_with(name, PointerButton::Primary);
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.button(from, PointerButton::Primary, true);
        for step in 1..=6 {
            self.ui.hover_at(from.lerp(to, step as f32 / 6.0));
            self.ui.step();
        }
        self.button(to, PointerButton::Primary, false);
        self.settle();
    }

    pub fn wire(&mut self, from: &str, to: &str) {
        self.drag(self.place(&format!("{from} output")), self.place(to));
    }

    pub fn unplug(&mut self, pin: &str) {
        self.click_with(pin, PointerButton::Secondary);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.ui.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn command(&mut self, key: Key) {
        self.press(Modifiers::COMMAND, key);
    }

    pub fn type_text(&mut self, text: &str) {
        self.ui.event(Event::Text(text.into()));
        self.settle();
    }

    /// Types over what the field with the cursor holds, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.command(Key::A);
        self.type_text(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Sets a number that has this name beside it.
    pub fn set(&mut self, name: &str, text: &str) {
        self.ui.get_all_by_role_and_label(egui::accesskit::Role::SpinButton, name).last().unwrap().focus();
        self.settle();
        self.enter(text);
    }

    /// Answers a file dialog by its path field.
    pub fn choose(&mut self, folder: &Folder, name: &str) {
        self.click("🖊");
        self.enter(folder.path(name).to_str().unwrap());
    }

    pub fn drop_file(&mut self, folder: &Folder, name: &str) {
        self.world().resource_mut::<Studio>().open(folder.path(name));
        self.settle();
        self.until("the file is read", |desk| !desk.shows("Reading…"));
    }

    pub fn is_enabled(&self, name: &str) -> bool {
        !self.ui.get_by_label(name).accesskit_node().is_disabled()
    }

    /// The scene's entities with this component.
    pub fn all<C: Component>(&mut self) -> Vec<Entity> {
        let world = self.world();
        world.query_filtered::<Entity, (With<C>, Without<Scratch>)>().iter(world).collect()
    }

    /// The one composition that is no morph.
    pub fn composition(&mut self) -> Entity {
        let world = self.world();
        let mut query =
            world.query_filtered::<Entity, (With<Composition>, Without<Keyframes>, Without<Scratch>)>();
        query.single(world).unwrap()
    }

    pub fn artwork(&mut self, entity: Entity) -> Artwork {
        artwork_of(self.ui.state_mut(), entity)
    }

    pub fn steps(&mut self, entity: Entity) -> u32 {
        self.world().get::<LearnProgress>(entity).map_or(0, |progress| progress.steps)
    }
}
