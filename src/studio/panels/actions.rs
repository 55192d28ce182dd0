//! The commands that menus, buttons and shortcuts share.

use bevy::prelude::*;

use super::dialogs::{self, Question};
use super::{Bench, Pages, Side, graph, inspect};
use crate::studio::egui::{Button, Key, KeyboardShortcut, Modifiers, Ui};
use crate::studio::files::document::Document;
use crate::studio::files::export::Form;
use crate::studio::files::{self, Files, Leave, Use};
use crate::studio::notices::{Outcome, attempt, tell};
use crate::studio::scene::edits::{self, Shuffle};
use crate::studio::scene::graph::{feeds, fragments, groups, names, toggle_bypass};
use crate::studio::scene::history::{self, History};
use crate::studio::scene::shapes::{self, ShapeSettings};
use crate::studio::scene::{self, learners, selection, variants};
use crate::studio::{Studio, projector};
use crate::{Learn, LearnShape, ShapeMesh, VideoOrigin};

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    New,
    Open,
    Add,
    ChoosePicture,
    UseCamera,
    ChooseMask,
    ChooseMesh,
    Save,
    SaveAs,
    Export(Form),
    ExportMesh,
    Quit,
    Undo,
    Redo,
    Duplicate,
    Delete,
    Bypass,
    Group,
    Learn,
    Step,
    Stop,
    Restart,
    Enlarge,
    Random,
    Projector,
}

const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFTED: Modifiers = COMMAND.plus(Modifiers::SHIFT);

/// A shortcut matches with Shift down too, so those with Shift come first.
const SHORTCUTS: [(Action, Modifiers, Key); 20] = [
    (Action::SaveAs, SHIFTED, Key::S),
    (Action::Redo, SHIFTED, Key::Z),
    (Action::Export(Form::Video), SHIFTED, Key::E),
    (Action::New, COMMAND, Key::N),
    (Action::Open, COMMAND, Key::O),
    (Action::ChoosePicture, COMMAND, Key::I),
    (Action::Save, COMMAND, Key::S),
    (Action::Export(Form::Picture), COMMAND, Key::E),
    (Action::Quit, COMMAND, Key::Q),
    (Action::Undo, COMMAND, Key::Z),
    (Action::Redo, COMMAND, Key::Y),
    (Action::Duplicate, COMMAND, Key::D),
    (Action::Group, COMMAND, Key::G),
    (Action::Bypass, Modifiers::NONE, Key::B),
    (Action::Restart, COMMAND, Key::R),
    (Action::Delete, Modifiers::NONE, Key::Delete),
    (Action::Learn, Modifiers::NONE, Key::Space),
    (Action::Step, Modifiers::NONE, Key::Period),
    (Action::Enlarge, Modifiers::NONE, Key::F),
    (Action::Random, Modifiers::NONE, Key::R),
];

/// The selected shape, or else the selected composition, if it is learning.
pub fn running(world: &World) -> Option<Entity> {
    match selection::get(world).shape() {
        Some(shape) => shapes::is_running(world, shape).then_some(shape),
        None => selection::get(world).composition.filter(|&entity| learners::is_running(world, entity)),
    }
}

impl Action {
    /// Its name, and what it does.
    fn words(self, world: &World) -> (&'static str, String) {
        let history = world.resource::<History>();
        let is_paused = |entity: Entity| {
            world.get(entity).is_some_and(|learn: &Learn| learn.paused)
                || world.get(entity).is_some_and(|learn: &LearnShape| learn.paused)
        };
        let (name, tip) = match self {
            Self::New => ("New", "Start again, from a random flame"),
            Self::Random => ("Random flame", "Replace the flames by a random one. The Library has more"),
            Self::Projector if projector::window(world).is_some() => {
                ("Close projector", "Close the second window")
            }
            Self::Projector => {
                ("Projector", "Show the result alone in a second window. F11 there fills its screen")
            }
            Self::Open => ("Open…", "Open a .flame.ron, or a flam3 .flame or pack"),
            Self::Add => ("Add from a file…", "Add a file's flames beside these, to morph between them"),
            Self::ChoosePicture => ("Choose picture…", "Choose the picture to learn, or a video to chase"),
            Self::UseCamera => ("Use camera", "Chase what the computer's camera sees, until Stop"),
            Self::ChooseMask => ("Choose mask…", "Choose a picture that is white where the target matters"),
            Self::ChooseMesh => ("Choose mesh…", "Learn an OBJ, an STL or a glTF as a quaternion Julia set"),
            Self::ExportMesh => ("Export mesh…", "Write the selected shape's surface as .obj or .glb"),
            Self::Save => ("Save", "Save the flames, the wires and the layout"),
            Self::SaveAs => ("Save as…", "Save under another name"),
            Self::Export(Form::Picture) => ("Export picture…", "Draw what is in the frame, at any size"),
            Self::Export(Form::Video) => {
                ("Export video…", "Make a video of the morph that is shown, or else of a loop")
            }
            Self::Export(Form::Flam3) => ("Export .flame…", "For Apophysis, Fractorium, JWildfire or flam3"),
            Self::Export(Form::Svg) => ("Export SVG…", "The lines of curves and L-systems, for a plotter"),
            Self::Quit => ("Quit", "Close the studio"),
            Self::Undo => {
                return ("Undo", format!("Undo {}", history.next_undo().unwrap_or("the last change")));
            }
            Self::Redo => {
                return ("Redo", format!("Redo {}", history.next_redo().unwrap_or("what was undone")));
            }
            Self::Duplicate => ("Duplicate", "Duplicate the selected generator or node"),
            Self::Delete => ("Delete", "Delete the selected generator or node"),
            Self::Bypass => ("Bypass", "Switch the selected effects off, or on again"),
            Self::Group => ("Group", "Make one node of the selected effects. Shift+click selects several"),
            Self::Learn => match running(world) {
                Some(entity) if is_paused(entity) => ("Resume", "Go on learning"),
                Some(_) => ("Pause", "Pause the learning"),
                None => ("Learn", "Learn the target"),
            },
            Self::Step => ("Step", "Take one step of learning, and pause"),
            Self::Stop => ("Stop", "End the learning here"),
            Self::Restart => ("Restart", "Learn the target from new random flames"),
            Self::Enlarge => ("Enlarge", "Give the result the whole window, or take it back"),
        };
        (name, tip.into())
    }

    fn is_possible(self, world: &World) -> bool {
        let (history, chosen) = (world.resource::<History>(), selection::get(world));
        match self {
            Self::Quit => !world.resource::<Studio>().is_overlay,
            Self::Undo => history.next_undo().is_some(),
            Self::Redo => history.next_redo().is_some(),
            Self::Bypass | Self::Group => !graph::chosen_effects(world).is_empty(),
            Self::Duplicate | Self::Delete => {
                chosen.node.is_some() || chosen.generator.is_some() || Self::Group.is_possible(world)
            }
            Self::Export(_) => chosen.shown().is_some() && chosen.shape().is_none(),
            Self::ExportMesh => {
                chosen.shape().and_then(|shape| world.get(shape)).is_some_and(ShapeMesh::is_finished)
            }
            Self::Step | Self::Restart if let Some(shape) = chosen.shape() => {
                self == Self::Restart && world.get::<ShapeSettings>(shape).is_some()
            }
            Self::Step | Self::Restart => chosen.learner(world).is_some(),
            Self::Stop => running(world).is_some(),
            _ => true,
        }
    }

    pub fn run(self, world: &mut World) {
        world.resource_mut::<History>().close();
        attempt(world, |world| self.attempt(world));
        world.resource_mut::<History>().close();
        scene::adopt(world);
    }

    fn attempt(self, world: &mut World) -> Outcome {
        let chosen = selection::get(world);
        if let Some(composition) = chosen.composition.filter(|_| self == Self::Learn) {
            feeds::ensure_target(world, composition);
        }
        let effects = graph::chosen_effects(world);
        let (owner, names) = (effects.first().map(|node| node.entity), names(world, &effects));
        let learner = chosen.learner(world).filter(|_| chosen.shape().is_none());
        let is_generator = chosen.generator.is_some()
            && world.resource::<Pages>().side == Side::Generator
            && chosen.node.is_none_or(|node| Some(node.entity) == chosen.flame);
        if matches!(self, Self::Learn | Self::Step | Self::Restart) {
            tell(world, "");
        }
        if let Some(shape) = chosen.shape() {
            match self {
                Self::Learn if world.get::<ShapeSettings>(shape).is_none() => {
                    return Self::ChooseMesh.attempt(world);
                }
                Self::Learn => return shapes::toggle(world, shape),
                Self::Restart => return shapes::start(world, shape, true),
                Self::Stop => shapes::stop(world, shape),
                _ => {}
            }
        }
        match self {
            Self::ChooseMesh => dialogs::ask(world, Question::Read(Use::Mesh)),
            Self::ExportMesh => dialogs::ask(world, Question::ExportMesh),
            Self::New => files::leave(world, Leave::For(Document::starter(variants::random()?))),
            Self::Random => edits::take_starter(world, variants::random()?),
            Self::Projector if projector::window(world).is_some() => projector::close(world),
            Self::Projector => projector::open(world),
            Self::Open => dialogs::ask(world, Question::Read(Use::Open)),
            Self::Add => dialogs::ask(world, Question::Read(Use::Add)),
            Self::ChoosePicture => dialogs::ask(world, Question::Read(Use::Target { learns: false })),
            Self::UseCamera => files::chase(world, VideoOrigin::Camera(0))?,
            Self::ChooseMask => dialogs::ask(world, Question::Read(Use::Mask)),
            Self::Save if let Some(path) = world.resource::<Files>().path.clone() => {
                files::save(world, path)?
            }
            Self::Save | Self::SaveAs => dialogs::ask(world, Question::Save),
            Self::Export(form) => dialogs::prepare_export(world, form),
            Self::Quit => files::leave(world, Leave::Quit),
            Self::Undo => history::undo(world),
            Self::Redo => history::redo(world),
            Self::Duplicate if let Some(owner) = owner => edits::duplicate_effects(world, owner, &effects)?,
            Self::Delete if let Some(owner) = owner => fragments::remove(world, owner, &names)?,
            Self::Bypass if let Some(owner) = owner => toggle_bypass(world, owner, &names)?,
            Self::Group if let Some(owner) = owner => {
                let group = groups::create(world, owner, "Group", names);
                inspect(world, group);
            }
            Self::Duplicate if is_generator => edits::shuffle(world, Shuffle::Duplicate)?,
            Self::Delete if is_generator => edits::shuffle(world, Shuffle::Delete)?,
            Self::Duplicate if let Some(node) = chosen.node => edits::duplicate(world, node)?,
            Self::Delete if let Some(node) = chosen.node => edits::delete(world, node)?,
            Self::Learn if let Some(entity) = learner => learners::toggle(world, entity)?,
            Self::Learn => dialogs::ask(world, Question::Read(Use::Target { learns: true })),
            Self::Step if let Some(entity) = learner => learners::step(world, entity)?,
            Self::Stop if let Some(entity) = learner => learners::stop(world, entity),
            Self::Restart if let Some(entity) = learner => learners::restart(world, entity)?,
            Self::Enlarge => world.resource_mut::<Pages>().is_canvas_alone ^= true,
            _ => {}
        }
        if matches!(self, Self::Learn | Self::Step | Self::Restart) {
            world.resource_mut::<selection::Selection>().morph = None;
            let mut pages = world.resource_mut::<Pages>();
            if pages.bench == Bench::Motifs {
                pages.bench = Bench::Graph;
            }
        }
        Ok(())
    }

    fn shortcut(self, ui: &Ui) -> Option<String> {
        let &(_, modifiers, key) = SHORTCUTS.iter().find(|shortcut| shortcut.0 == self)?;
        Some(ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)))
    }

    /// A button, which `style` makes from its name.
    pub fn styled(self, ui: &mut Ui, world: &mut World, style: impl FnOnce(&'static str) -> Button<'static>) {
        let (name, tip) = self.words(world);
        let tip = self.shortcut(ui).map_or(tip.clone(), |keys| format!("{tip} ({keys})"));
        let response = ui.add_enabled(self.is_possible(world), style(name));
        if response.on_hover_text(&tip).on_disabled_hover_text(tip).clicked() {
            self.run(world);
        }
    }

    pub fn button(self, ui: &mut Ui, world: &mut World) {
        self.styled(ui, world, Button::new);
    }

    pub fn menu_item(self, ui: &mut Ui, world: &mut World) {
        let keys = self.shortcut(ui);
        self.styled(ui, world, |name| keys.into_iter().fold(Button::new(name), Button::shortcut_text));
    }
}

/// Acts on shortcuts and on dropped files.
pub fn follow_input(ui: &Ui, world: &mut World) {
    for file in ui.input_mut(|input| std::mem::take(&mut input.raw.dropped_files)) {
        world.resource_mut::<Studio>().open(file.path());
    }
    let (is_typing, has_focus) = (ui.ctx().text_edit_focused(), ui.ctx().egui_wants_keyboard_input());
    for (action, modifiers, key) in SHORTCUTS {
        // A field has an undo of its own, and Space presses the button that has the focus.
        let is_taken = (is_typing && matches!(action, Action::Undo | Action::Redo))
            || (has_focus && modifiers.is_none());
        if !is_taken && ui.input_mut(|input| input.consume_key(modifiers, key)) && action.is_possible(world) {
            action.run(world);
        }
    }
}
