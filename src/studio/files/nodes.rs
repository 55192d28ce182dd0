//! The files of nodes: a group as `NAME.group.ron`, a kind as `NAME.node.wgsl`, and a node's picture.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::Files;
use crate::studio::notices::{Outcome, tell};
use crate::studio::scene::graph::fragments::Spot;
use crate::studio::scene::graph::{code, groups};
use crate::studio::scene::nodes::Node;
use crate::studio::scene::selection;
use crate::{FlameError, FlameFile, NodePicture, Variations, load_picture};

pub const GROUP_ENDING: &str = ".group.ron";
pub const CODE_ENDING: &str = ".node.wgsl";
/// A node's picture is saved in the file, and so in each autosave.
const PICTURE_SIDE: u32 = 2048;

/// Where the menu finds saved groups, beside the document's own folder.
#[derive(Resource, Default)]
pub struct GroupLibrary {
    /// The folder that every document shares.
    pub folder: Option<PathBuf>,
    /// The files that have been saved or read since the start.
    known: Vec<PathBuf>,
}

impl GroupLibrary {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, known: Vec::new() }
    }
}

/// A file's name without this ending, if it has it.
pub fn name_before<'p>(path: &'p Path, ending: &str) -> Option<&'p str> {
    path.file_name()?.to_str()?.strip_suffix(ending).filter(|name| !name.is_empty())
}

pub fn group_name(path: &Path) -> String {
    name_before(path, GROUP_ENDING).map_or_else(|| super::stem(path), String::from)
}

pub fn saved_groups(world: &World) -> Vec<PathBuf> {
    let library = world.resource::<GroupLibrary>();
    let beside = world.resource::<Files>().path.as_ref().map(|path| path.with_file_name(""));
    let entries = library.folder.iter().chain(&beside).filter_map(|folder| folder.read_dir().ok()).flatten();
    let found =
        entries.flatten().map(|entry| entry.path()).filter(|path| name_before(path, GROUP_ENDING).is_some());
    let mut paths: Vec<PathBuf> =
        found.chain(library.known.iter().filter(|path| path.exists()).cloned()).collect();
    paths.sort();
    paths.dedup();
    paths
}

pub fn save_group(world: &mut World, group: Node, path: PathBuf) -> Outcome {
    groups::to_file(world, group)?.save(&path)?;
    tell(world, format!("Saved {}. It is in the menu of nodes.", path.display()));
    world.resource_mut::<GroupLibrary>().known.push(path);
    Ok(())
}

/// With no spot, the group goes after what is selected in the selected composition.
pub fn add_group(
    world: &mut World,
    path: &Path,
    file: FlameFile,
    at: Option<(Entity, Spot)>,
) -> Outcome<Node> {
    let selected = selection::get(world).composition.map(|owner| (owner, Spot::of_selection(world, owner)));
    let (owner, spot) = at.or(selected).ok_or("A group needs a composition.")?;
    let group = groups::add_file(world, owner, &group_name(path), file, &spot)?;
    world.resource_mut::<GroupLibrary>().known.push(path.into());
    Ok(group)
}

/// Writes the last text of a kind that compiled.
pub fn save_code(world: &mut World, kind: &str, path: &Path) -> Outcome {
    let wgsl = world.resource::<Variations>().node_source(kind).ok_or("That node has no code of its own.")?;
    let write = || {
        let mut file = tempfile::NamedTempFile::new_in(std::path::absolute(path)?.with_file_name(""))?;
        std::io::Write::write_all(&mut file, wgsl.as_bytes())?;
        file.persist(path).map_err(|error| error.error)
    };
    write().map_err(|error| FlameError::Invalid(error.to_string()).in_file(path))?;
    tell(world, format!("Saved {}.", path.display()));
    Ok(())
}

/// Takes the text of a `NAME.node.wgsl`. A kind that is new is added to the graph.
pub fn take_code(world: &mut World, path: &Path, wgsl: String) -> Outcome {
    let kind = name_before(path, CODE_ENDING).ok_or("A node's file is named NAME.node.wgsl.")?;
    let mut trial = world.resource::<Variations>().clone();
    let is_new = trial.node_source(kind).is_none();
    trial.add_node(kind, &wgsl).map_err(|error| error.in_file(path))?;
    code::write(world, kind, wgsl)?;
    if is_new {
        code::try_out(world, kind)?;
    }
    Ok(())
}

pub fn picture(path: &Path) -> Outcome<NodePicture> {
    let mut picture = load_picture(path)?.try_into_dynamic()?;
    if picture.width().max(picture.height()) > PICTURE_SIDE {
        picture = picture.thumbnail(PICTURE_SIDE, PICTURE_SIDE);
    }
    let pixels = picture.into_rgba8();
    Ok(NodePicture::new(pixels.dimensions().into(), pixels.into_raw())?)
}
