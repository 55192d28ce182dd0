//! Opening, saving and exporting. What is slow runs on a thread, so that the window stays alive.

pub mod autosave;
pub mod document;
pub mod export;
pub mod formats;
pub mod nodes;
mod section;
mod task;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowCloseRequested};
use document::Document;
pub use task::Task;

use super::Studio;
use super::notices::{Outcome, attempt, complain, tell};
use super::projector;
use super::scene::graph::feeds;
use super::scene::history::{self, History};
use super::scene::nodes::{Node, Source};
use super::scene::{edits, gradients, learners, selection, set, shapes, variants, videos, wires};
use crate::{
    FileKind, FlameError, FlameFile, Gradient, NamedPalette, NodePicture, Palette, ShapeMesh, Triangles,
    VideoOrigin, gradient_from_picture,
};

/// The endings of palette files.
pub const PALETTES: &[&str] = &["ugr", "gradient", "map"];
/// The usual endings of videos, for a dialog. A file is told by its contents.
pub const VIDEOS: &[&str] = &["mp4", "m4v", "mov", "webm", "mkv", "avi"];

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|its| endings.iter().any(|ending| its.eq_ignore_ascii_case(ending)))
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Files>().init_resource::<export::Exports>().add_systems(Startup, begin).add_systems(
        Update,
        (receive, export::advance, autosave::keep, (follow_close, name_window).run_if(owns_window)).chain(),
    );
}

fn owns_window(studio: Res<Studio>) -> bool {
    !studio.is_overlay
}

/// What a file that is read is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Open,
    Add,
    Target {
        learns: bool,
    },
    Mask,
    Mesh,
    Palettes,
    /// A picture, for its colours.
    Colors,
    /// A picture or a video for this effect.
    Effect(Node),
    Group,
    /// A `NAME.node.wgsl`.
    NodeCode,
    /// Flames that the set names by their path.
    SetFile,
}

enum Read {
    Flames(Box<Document>),
    Picture(Source, Box<Image>),
    Video(VideoOrigin),
    /// With its name.
    Mesh(Triangles, String),
    Palettes(Vec<NamedPalette>),
    Colors(Gradient),
    /// A picture, or a video's name.
    Effect(Node, Option<NodePicture>, Option<String>),
    Group(PathBuf, Box<FlameFile>),
    NodeCode(PathBuf, String),
    SetFile(PathBuf),
}

/// What would lose the work that is not saved.
pub enum Leave {
    For(Box<Document>),
    Quit,
}

#[derive(Resource, Default)]
pub struct Files {
    /// Where Save writes.
    pub path: Option<PathBuf>,
    /// The history's revision when the scene was last as in its file.
    saved: Option<u64>,
    reading: Vec<(Use, Task<Read>)>,
    /// A mesh that is being exported. It gives the message to show.
    writing: Option<Task<String>>,
    /// The name to offer for work that has no `path`.
    name: Option<String>,
    /// The last file of many flames that was read. It stays open for browsing.
    pub pack: Option<Pack>,
    /// What waits for the user to say whether to save.
    pub leaving: Option<Leave>,
    /// What has just been read, until its page is opened.
    pub arrival: Option<Arrival>,
}

#[derive(Clone, Copy)]
pub enum Arrival {
    Target,
    Pack,
    Palettes,
}

#[derive(Clone)]
pub struct Pack {
    pub document: Arc<Document>,
    /// What a click on one of its flames does.
    pub purpose: Use,
}

impl Files {
    pub fn is_reading(&self) -> bool {
        !self.reading.is_empty()
    }

    /// The work's name, without a file's endings.
    pub fn stem(&self) -> String {
        self.path.as_deref().map(stem).or(self.name.clone()).unwrap_or("untitled".into())
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().trim_end_matches(".flame").into()
}

pub fn is_unsaved(world: &World) -> bool {
    world.resource::<Files>().saved != Some(world.resource::<History>().revision)
}

fn mark_saved(world: &mut World) {
    world.resource_mut::<Files>().saved = Some(world.resource::<History>().revision);
}

fn begin(world: &mut World) {
    if !world.resource::<Studio>().is_overlay {
        go(world, Leave::For(Document::starter(variants::welcome())));
    }
    mark_saved(world);
}

pub fn read(world: &mut World, path: PathBuf, purpose: Use) {
    let task = Task::new(move || match purpose {
        Use::Open | Use::Add => Ok(Read::Flames(Document::load(&path)?)),
        Use::Mesh => Ok(Read::Mesh(
            Triangles::load(&path)?,
            path.file_stem().unwrap_or_default().to_string_lossy().into(),
        )),
        Use::Effect(node) => Ok(match VideoOrigin::of(&path) {
            Some(VideoOrigin::File(path)) => {
                Read::Effect(node, None, Some(std::path::absolute(path)?.to_string_lossy().into()))
            }
            Some(_) => {
                return Err("To show a camera, choose Use camera, and wire its node into the graph.".into());
            }
            None => Read::Effect(node, Some(nodes::picture(&path)?), None),
        }),
        Use::Group => Ok(Read::Group(std::path::absolute(&path)?, Box::new(FlameFile::load(&path)?))),
        Use::NodeCode => {
            let text = std::fs::read_to_string(&path);
            Ok(Read::NodeCode(
                path.clone(),
                text.map_err(|error| FlameError::Invalid(error.to_string()).in_file(&path))?,
            ))
        }
        Use::SetFile => FlameFile::load(&path).map(|_| Ok(Read::SetFile(std::path::absolute(&path)?)))?,
        Use::Palettes => Ok(Read::Palettes(Palette::load_all(&path)?)),
        Use::Colors => Ok(Read::Colors(gradient_from_picture(&document::picture(&path)?)?)),
        Use::Target { .. } if let Some(origin) = VideoOrigin::of(&path) => Ok(Read::Video(match origin {
            VideoOrigin::File(path) => VideoOrigin::File(std::path::absolute(path)?),
            camera => camera,
        })),
        Use::Target { .. } | Use::Mask => {
            let image = Box::new(document::picture(&path)?);
            Ok(Read::Picture(Source { image: default(), path: std::path::absolute(path).ok() }, image))
        }
    });
    world.resource_mut::<Files>().reading.push((purpose, task));
}

fn receive(world: &mut World) {
    for path in std::mem::take(&mut world.resource_mut::<Studio>().dropped) {
        let purpose = match FileKind::of(&path) {
            _ if has_ending(&path, PALETTES) => Use::Palettes,
            _ if nodes::name_before(&path, nodes::GROUP_ENDING).is_some() => Use::Group,
            _ if has_ending(&path, &["wgsl"]) => Use::NodeCode,
            _ if FlameFile::split_index(&path).1.is_some() => Use::Open,
            Some(FileKind::Flames) => Use::Open,
            Some(FileKind::Mesh) => Use::Mesh,
            _ if let Some(node) =
                selection::get(world).node.filter(|&node| feeds::takes_file(world, node)) =>
            {
                Use::Effect(node)
            }
            _ => Use::Target { learns: false },
        };
        read(world, path, purpose);
    }
    if let Some(outcome) = world.resource_mut::<Files>().writing.as_mut().and_then(Task::poll) {
        attempt(world, |world| outcome.map(|news| tell(world, news)));
    }
    let mut files = world.resource_mut::<Files>();
    let Some(outcome) = files.reading.first_mut().and_then(|(_, task)| task.poll()) else { return };
    let purpose = files.reading.remove(0).0;
    world.resource_mut::<History>().close();
    attempt(world, |world| take(world, outcome?, purpose));
}

fn take(world: &mut World, read: Read, purpose: Use) -> Outcome {
    match read {
        Read::Flames(document) if document.is_pack() => {
            if purpose == Use::Open && !is_unsaved(world) && document.pick(0).registry(world).is_ok() {
                go(world, Leave::For(document.pick(0)));
            }
            let mut files = world.resource_mut::<Files>();
            (files.pack, files.arrival) =
                (Some(Pack { document: document.into(), purpose }), Some(Arrival::Pack));
        }
        Read::Palettes(palettes) => {
            world.resource_mut::<Files>().arrival = Some(Arrival::Palettes);
            gradients::import(world, palettes)?;
        }
        Read::Colors(gradient) => gradients::apply(world, gradient.palette())?,
        Read::Flames(document) if purpose == Use::Add => document.add(world)?,
        Read::Flames(document) => {
            // What cannot be opened is no reason to ask about saving.
            document.registry(world)?;
            leave(world, Leave::For(document));
        }
        Read::Mesh(mesh, name) => shapes::learn_mesh(world, mesh, name)?,
        Read::Picture(source, image) => {
            let source = Source { image: world.resource_mut::<Assets<Image>>().add(*image), ..source };
            take_picture(world, source, purpose)?;
        }
        Read::Effect(node, picture, video) => feeds::give(world, node, picture, video)?,
        Read::Group(path, file) => _ = nodes::add_group(world, &path, *file, None)?,
        Read::NodeCode(path, wgsl) => nodes::take_code(world, &path, wgsl)?,
        Read::SetFile(path) => {
            let mut own = set::get(world).cloned().unwrap_or_default();
            own.files.push(path.to_string_lossy().into());
            set::put(world, Some(own));
        }
        Read::Video(origin) => chase(world, origin)?,
    }
    Ok(())
}

/// Makes a video or a camera the target, and starts to follow it.
pub fn chase(world: &mut World, origin: VideoOrigin) -> Outcome {
    let node = videos::node(world, origin);
    take_picture(world, node, Use::Target { learns: true })
}

/// Adds a picture node with these components, as the target or the mask.
fn take_picture(world: &mut World, node: impl Bundle, purpose: Use) -> Outcome {
    world.resource_scope(|world, mut chosen: Mut<selection::Selection>| chosen.mend(world));
    let input = if purpose == Use::Mask { wires::MASK } else { wires::TARGET };
    edits::add_picture(world, node, input)?;
    if purpose != Use::Mask {
        world.resource_mut::<Files>().arrival = Some(Arrival::Target);
    }
    let composition =
        selection::get(world).composition.filter(|&entity| !learners::is_running(world, entity));
    match (purpose, composition) {
        (Use::Target { learns: true }, Some(entity)) => {
            world.resource_mut::<History>().close();
            learners::toggle(world, entity)?;
        }
        (Use::Target { .. }, Some(_)) => tell(world, "Pick a motif, or none, and press Learn."),
        _ => {}
    }
    Ok(())
}

/// Asks first, if there is work to lose.
pub fn leave(world: &mut World, leave: Leave) {
    if is_unsaved(world) || (matches!(leave, Leave::Quit) && export::progress(world).is_some()) {
        world.resource_mut::<Files>().leaving = Some(leave);
    } else {
        go(world, leave);
    }
}

/// Leaves without asking.
pub fn go(world: &mut World, leave: Leave) {
    let Leave::For(document) = leave else {
        export::cancel(world);
        finish_writing(world);
        mark_saved(world);
        autosave::discard(world);
        world.write_message(AppExit::Success);
        return;
    };
    let (path, name) = (document.path.clone(), document.name.clone());
    if attempt(world, |world| document.open(world)).is_some() {
        history::forget(world);
        let mut files = world.resource_mut::<Files>();
        (files.path, files.name) = (path, name);
        mark_saved(world);
    }
}

pub fn save(world: &mut World, path: PathBuf) -> Outcome {
    let (file, omissions) = section::file(world, &path, None)?;
    file.save(&path)?;
    match omissions.first() {
        Some(omission) => complain(world, format!("Saved {}, but {omission}.", path.display())),
        None => tell(world, format!("Saved {}.", path.display())),
    }
    world.resource_mut::<Files>().path = Some(path);
    mark_saved(world);
    Ok(())
}

/// The number of flames that a file would lose if it were replaced, if it is a collection of them.
pub fn flames_in_pack(path: &Path) -> Option<usize> {
    let file = FlameFile::load(path).ok().filter(|file| file.studio.is_none())?;
    Some(file.artworks.len()).filter(|&count| count > 1 || !has_ending(path, &["ron"]))
}

fn finish_writing(world: &mut World) {
    let outcome = world.resource_mut::<Files>().writing.as_mut().and_then(Task::wait);
    attempt(world, |_| outcome.transpose());
}

/// Writes the selected shape's surface, as it is shown.
pub fn export_mesh(world: &mut World, path: PathBuf) -> Outcome {
    let surface = selection::get(world).shape().and_then(|shape| world.get::<ShapeMesh>(shape)?.triangles());
    let surface = surface.cloned().ok_or("No shape is selected.")?;
    finish_writing(world);
    let write = move || Ok(surface.save(&path).map(|()| format!("Exported {}.", path.display()))?);
    world.resource_mut::<Files>().writing = Some(Task::new(write));
    Ok(())
}

fn follow_close(world: &mut World) {
    let requests = world.get_resource_mut::<Messages<WindowCloseRequested>>();
    for request in requests.map(|mut requests| Vec::from_iter(requests.drain())).unwrap_or_default() {
        match projector::window(world) == Some(request.window) {
            true => projector::close(world),
            false => leave(world, Leave::Quit),
        }
    }
}

fn name_window(world: &mut World, windows: &mut QueryState<&mut Window, With<PrimaryWindow>>) {
    let mark = if is_unsaved(world) { "*" } else { "" };
    let title = format!("{}{mark} - Flames studio", world.resource::<Files>().stem());
    for window in windows.iter_mut(world) {
        window.map_unchanged(|window| &mut window.title).set_if_neq(title.clone());
    }
}
