//! Questions that must be answered first: which file, how to export, and whether to save.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use egui_file_dialog::{DialogState, FileDialog, Filter};

use super::actions::Action;
use super::node_editor::NodeEditor;
use super::widgets::{self, row};
use crate::studio::egui::{self, Id, Key, Modal, Modifiers, Ui};
use crate::studio::files::autosave::{self, Autosave};
use crate::studio::files::export::{self, Form, Settings};
use crate::studio::files::nodes::{CODE_ENDING, GROUP_ENDING, GroupLibrary};
use crate::studio::files::{self, Files, Leave, Use, has_ending};
use crate::studio::notices::{attempt, complain};
use crate::studio::scene::nodes::Node;
use crate::studio::scene::{learners, nodes, selection, shapes, signals};
use crate::{Composition, FileKind};

/// What a file is chosen for.
#[derive(Clone, Copy)]
pub enum Question {
    Read(Use),
    Save,
    Export(Settings),
    ExportMesh,
    SaveGroup(Node),
    /// That of the kind which the editor shows.
    SaveNodeCode,
}

/// A write to a file that holds other flames.
struct Collision {
    question: Question,
    path: PathBuf,
    flames: usize,
}

#[derive(Resource, Default)]
pub struct Dialogs {
    file: Option<(Question, FileDialog)>,
    export: Option<Settings>,
    collision: Option<Collision>,
    /// That of the last file that was chosen.
    folder: Option<PathBuf>,
}

pub fn is_asking(world: &World) -> bool {
    let (dialogs, files) = (world.resource::<Dialogs>(), world.resource::<Files>());
    dialogs.file.is_some()
        || dialogs.export.is_some()
        || files.leaving.is_some()
        || dialogs.collision.is_some()
        || signals::is_wiring(world)
        || world.resource::<Autosave>().has_leftover()
}

impl Question {
    /// The dialog's title, and the ending of a file to write.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Read(Use::Open) => ("Open flames", ""),
            Self::Read(Use::Add) => ("Add flames", ""),
            Self::Read(Use::SetFile) => ("Name a file in the set", ""),
            Self::Read(Use::Mask) => ("Choose a mask", ""),
            Self::Read(Use::Target { .. }) => ("Choose a picture to learn", ""),
            Self::Read(Use::Mesh) => ("Choose a mesh to learn", ""),
            Self::Read(Use::Palettes) => ("Import gradients", ""),
            Self::Read(Use::Colors) => ("Choose a picture for its colours", ""),
            Self::Read(Use::Effect(_)) => ("Choose a picture or a video for the node", ""),
            Self::Read(Use::Group) => ("Add a group", ""),
            Self::Read(Use::NodeCode) => ("Add a node's code", ""),
            Self::SaveGroup(_) => ("Save the group", GROUP_ENDING),
            Self::SaveNodeCode => ("Save the node's code", CODE_ENDING),
            Self::ExportMesh => ("Export a mesh: .obj or .glb", ".glb"),
            Self::Save => ("Save as", ".flame.ron"),
            Self::Export(Settings { form: Form::Picture, .. }) => ("Export a picture", ".png"),
            Self::Export(Settings { form: Form::Video, .. }) => {
                ("Export a video: .mp4, .gif, or no ending for frames", ".mp4")
            }
            Self::Export(Settings { form: Form::Flam3, .. }) => ("Export for flam3", ".flame"),
            Self::Export(Settings { form: Form::Svg, .. }) => ("Export lines", ".svg"),
        }
    }

    /// The name with its ending, if that was left out. The ending decides the format.
    fn complete(self, mut path: PathBuf) -> PathBuf {
        if let Self::SaveGroup(_) | Self::SaveNodeCode = self {
            // Typing over the offered name may leave either part of its ending.
            let (ending, name) = (self.words().1, path.file_name().unwrap_or_default().to_string_lossy());
            let parts = ending.rsplit('.').filter(|part| !part.is_empty());
            let stem =
                parts.fold(&*name, |name, part| name.strip_suffix(&format!(".{part}")).unwrap_or(name));
            return path.with_file_name(format!("{stem}{ending}"));
        }
        // Typing over the offered name leaves only its `.ron`.
        let is_short = has_ending(&path, &["ron"]) && !has_ending(&path.with_extension(""), &["flame"]);
        if matches!(self, Self::Save) && is_short && !path.exists() {
            path.set_extension("");
        }
        let lacks_it = match self {
            Self::Save => !has_ending(&path, &["ron"]),
            Self::Export(Settings { form: Form::Flam3, .. }) => !has_ending(&path, &["flame", "flam3"]),
            Self::Export(Settings { form: Form::Svg, .. }) => !has_ending(&path, &["svg"]),
            Self::Export(Settings { form: Form::Picture, .. }) | Self::ExportMesh => {
                path.extension().is_none()
            }
            _ => false,
        };
        if lacks_it {
            let is_half_there = matches!(self, Self::Save) && has_ending(&path, &["flame"]);
            path.as_mut_os_string().push(if is_half_there { ".ron" } else { self.words().1 });
        }
        path
    }
}

pub fn ask(world: &mut World, question: Question) {
    let ((title, ending), files) = (question.words(), world.resource::<Files>());
    let folder = world
        .resource::<Dialogs>()
        .folder
        .clone()
        .or(files.path.as_ref().map(|path| path.with_file_name("")));
    let library = world.resource::<GroupLibrary>().folder.clone().filter(|folder| {
        matches!(question, Question::SaveGroup(_)) && std::fs::create_dir_all(folder).is_ok()
    });
    let stem = match question {
        Question::SaveGroup(group) => nodes::title(world, group),
        Question::SaveNodeCode => world.resource::<NodeEditor>().kind.clone().unwrap_or_default(),
        _ => files.stem(),
    };
    let mut dialog = FileDialog::new()
        .title(title)
        .anchor(egui::Align2::CENTER_CENTER, egui::Vec2::ZERO)
        .initial_directory(library.or(folder).or(std::env::current_dir().ok()).unwrap_or_default())
        .allow_path_edit_to_save_file_without_extension(matches!(
            question,
            Question::Export(Settings { form: Form::Video, .. })
        ))
        .default_file_name(&(stem + ending));
    if let Question::Export(Settings { form: Form::Flam3, .. }) = question {
        let labels = dialog.labels_mut();
        labels.overwrite_file_modal_text = "exists. If it holds flames, you can add to them next.".into();
        labels.overwrite = "Go on".into();
    }
    if let Question::Read(purpose) = question {
        let (name, endings) = match purpose {
            Use::Open | Use::Add | Use::SetFile => ("Flames", FileKind::Flames.extensions().to_vec()),
            Use::Mesh => ("Meshes", FileKind::Mesh.extensions().to_vec()),
            Use::Palettes => ("Gradients", files::PALETTES.to_vec()),
            Use::Group => ("Groups", vec!["ron"]),
            Use::NodeCode => ("WGSL", vec!["wgsl"]),
            Use::Target { .. } | Use::Effect(_) => {
                ("Pictures and videos", [FileKind::Picture.extensions(), files::VIDEOS].concat())
            }
            Use::Mask | Use::Colors => ("Pictures", FileKind::Picture.extensions().to_vec()),
        };
        dialog = dialog
            .add_file_filter(name, Filter::new(move |path: &Path| has_ending(path, &endings)))
            .default_file_filter(name);
        dialog.pick_file();
    } else {
        dialog.save_file();
    }
    world.resource_mut::<Dialogs>().file = Some((question, dialog));
}

pub fn prepare_export(world: &mut World, form: Form) {
    let settings = Settings::new(world, form);
    match form {
        Form::Flam3 | Form::Svg => ask(world, Question::Export(settings)),
        _ => world.resource_mut::<Dialogs>().export = Some(settings),
    }
}

pub fn show(ui: &Ui, world: &mut World) {
    if let Some((question, dialog)) = world.resource_mut::<Dialogs>().file.take() {
        choose_file(ui, world, question, dialog);
    } else if let Some(settings) = world.resource_mut::<Dialogs>().export.take() {
        export_settings(ui, world, settings);
    } else if let Some(collision) = world.resource_mut::<Dialogs>().collision.take() {
        offer_adding(ui, world, collision);
    } else if world.resource::<Autosave>().has_leftover() {
        offer_recovery(ui, world);
    } else if world.resource::<Files>().leaving.is_some() {
        confirm_leaving(ui, world);
    }
}

fn choose_file(ui: &Ui, world: &mut World, question: Question, mut dialog: FileDialog) {
    dialog.update(ui.ctx());
    let Some(typed) = dialog.take_picked() else {
        world.resource_mut::<Dialogs>().file =
            (*dialog.state() == DialogState::Open).then_some((question, dialog));
        return;
    };
    let path = question.complete(typed.clone());
    world.resource_mut::<Dialogs>().folder = Some(path.with_file_name(""));
    let writes_flames =
        matches!(question, Question::Save | Question::Export(Settings { form: Form::Flam3, .. }));
    if let Some(flames) = writes_flames.then(|| files::flames_in_pack(&path)).flatten() {
        world.resource_mut::<Dialogs>().collision = Some(Collision { question, path, flames });
    } else if path != typed && path.exists() {
        // The dialog has asked only about the name that was typed.
        complain(world, format!("{} exists; choose it by its full name to replace it.", path.display()));
    } else {
        answer(world, question, path);
    }
}

fn answer(world: &mut World, question: Question, path: PathBuf) {
    attempt(world, |world| match question {
        Question::Read(purpose) => {
            files::read(world, path, purpose);
            Ok(())
        }
        Question::ExportMesh => files::export_mesh(world, path),
        Question::SaveGroup(group) => files::nodes::save_group(world, group, path),
        Question::SaveNodeCode => {
            let kind = world.resource::<NodeEditor>().kind.clone().unwrap_or_default();
            files::nodes::save_code(world, &kind, &path)
        }
        Question::Save => files::save(world, path),
        Question::Export(settings) => export::start(world, settings, path),
    });
}

fn offer_adding(ui: &Ui, world: &mut World, collision: Collision) {
    let Collision { question, path, flames } = &collision;
    let name = path.file_name().unwrap_or_default().display();
    let held = if *flames == 1 { "a flame".into() } else { format!("{flames} flames") };
    let body =
        |ui: &mut Ui| _ = ui.label(format!("“{name}” holds {held}. Replacing it erases all that it holds."));
    match modal(ui, "Add to this pack?", &["Add to it", "Replace it", "Cancel"], body) {
        Some(0) => _ = attempt(world, |world| export::add_to_pack(world, path)),
        Some(1) => answer(world, *question, collision.path),
        Some(_) => {}
        None => world.resource_mut::<Dialogs>().collision = Some(collision),
    }
}

/// A question with a row of answers. Returns the one that was given: Enter gives the first, and
/// Escape the last.
pub fn modal(ui: &Ui, title: &str, answers: &[&str], body: impl FnOnce(&mut Ui)) -> Option<usize> {
    let is_typing = ui.ctx().text_edit_focused();
    let response = Modal::new(Id::new(title)).show(ui.ctx(), |ui| {
        ui.set_width(340.0);
        ui.heading(title);
        ui.add_space(6.0);
        body(ui);
        ui.add_space(10.0);
        let clicks = ui.horizontal(|ui| {
            answers.iter().map(|&answer| ui.button(answer).clicked()).collect::<Vec<bool>>()
        });
        clicks.inner.iter().position(|&is_clicked| is_clicked)
    });
    let is_entered = !is_typing && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
    response.inner.or(is_entered.then_some(0)).or(response.should_close().then_some(answers.len() - 1))
}

fn export_settings(ui: &Ui, world: &mut World, mut settings: Settings) {
    let (is_video, chosen) = (settings.form == Form::Video, selection::get(world));
    let composition = chosen.shown().and_then(|entity| world.get::<Composition>(entity));
    let title = if is_video { "Export a video" } else { "Export a picture" };
    let answer = modal(ui, title, &["Export…", "Cancel"], |ui| {
        if is_video {
            ui.label(if chosen.morph.is_some() {
                "Of the morph."
            } else {
                "Of a loop. Show a morph to record that."
            });
        }
        widgets::form(ui, "export", |ui| {
            super::export::size(ui, &mut settings, composition);
            let tip = "Samples a pixel: more give less grain, and take longer";
            row(ui, "Quality", tip).number(&mut settings.quality, 1.0..=1e5, 1.0);
            if is_video {
                row(ui, "Seconds", "The video's length").number(&mut settings.seconds, 0.1..=3600.0, 0.1);
                let tip = "A GIF has at most 50";
                row(ui, "Frames a second", tip).number(&mut settings.fps, 1.0..=240.0, 0.2);
                super::living::rows(ui, &mut settings.living);
                row(ui, "Loop signals", "Fit oscillators and noise to the video's length")
                    .show(|ui| ui.checkbox(&mut settings.loops_signals, ""));
            }
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut settings.is_transparent, "Leave out the background")
                .on_hover_text("Where the format can be transparent, as PNG can");
            ui.checkbox(&mut settings.is_deep, "16 bits")
                .on_hover_text("For a PNG or a TIFF that will be graded. An .exr always has floats");
        });
    });
    match answer {
        Some(0) => ask(world, Question::Export(settings)),
        Some(_) => {}
        None => world.resource_mut::<Dialogs>().export = Some(settings),
    }
}

fn offer_recovery(ui: &Ui, world: &mut World) {
    let body =
        |ui: &mut Ui| _ = ui.label("The studio ended before your last work was saved, but it kept a copy.");
    match modal(ui, "Recover your work?", &["Recover", "Discard it", "Ask next time"], body) {
        Some(0) => _ = attempt(world, autosave::recover),
        Some(answer) => autosave::decline(world, answer == 1),
        None => {}
    }
}

fn confirm_leaving(ui: &Ui, world: &mut World) {
    let quits = matches!(world.resource::<Files>().leaving, Some(Leave::Quit));
    let (name, loses_export) = (world.resource::<Files>().stem(), quits && export::progress(world).is_some());
    let answer = if files::is_unsaved(world) {
        let body = |ui: &mut Ui| _ = ui.label(format!("“{name}” has changes that are not saved."));
        modal(ui, "Save your work?", &["Save", "Don't save", "Cancel"], body)
    } else if loses_export {
        let body = |ui: &mut Ui| _ = ui.label("The studio will quit when it is done.");
        modal(ui, "An export is under way", &["Quit now", "Cancel"], body).map(|answer| answer + 1)
    } else {
        Some(1)
    };
    if answer == Some(0) {
        // A run that went on would make the work unsaved again.
        for entity in nodes::all::<nodes::Own>(world) {
            learners::stop(world, entity);
            shapes::stop(world, entity);
        }
        Action::Save.run(world);
    } else if let Some(leave) = answer.and_then(|_| world.resource_mut::<Files>().leaving.take())
        && answer == Some(1)
    {
        files::go(world, leave);
    }
}
