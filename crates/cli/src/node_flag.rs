//! One value of `--effect` or `--loss`: a node's name or a file, and then any settings.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValue, TypedValueParser};
use fractal_flames_engine::format::{VideoSource, splits, text};
use fractal_flames_engine::{FileKind, FlameError, FlameFile, GraphNode, NodePicture, Variations};

use crate::{Result, files, node_videos, stdio, usage};

pub const VALUE_NAME: &str = "NODE[:NAME=VALUE,...]";
/// Before a variation's name, this makes that of a node.
pub const VARIATION: &str = "variation.";
/// The setting that gives a loss a target of its own.
const TARGET: &str = "target=";

/// Takes any value, and offers the built-in nodes to a shell's completion.
#[derive(Clone)]
pub struct Parser;

impl TypedValueParser for Parser {
    type Value = PathBuf;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<PathBuf, clap::Error> {
        PathBufValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        static NAMES: std::sync::LazyLock<Vec<String>> = std::sync::LazyLock::new(|| {
            Variations::default().node_names().filter(|name| !name.starts_with(VARIATION)).collect()
        });
        Some(Box::new(NAMES.iter().map(|name| PossibleValue::new(name.as_str()))))
    }
}

pub struct NodeFlag<'a> {
    /// A name or a file.
    node: &'a Path,
    /// Without the target.
    settings: String,
    target: Option<PathBuf>,
}

fn exists(name: &OsStr) -> bool {
    FlameFile::split_index(Path::new(name)).0.exists()
}

impl<'a> NodeFlag<'a> {
    pub fn new(value: &'a Path) -> Self {
        let value = value.as_os_str();
        // A path may have a colon too: after a drive's letter, or in the name of a file that exists.
        let is_drive = |(head, rest): &(&OsStr, &OsStr)| {
            head.len() == 1 && matches!(rest.as_encoded_bytes().first(), Some(b'/' | b'\\'))
        };
        let cuts = || splits(value, b':').filter(|cut| !is_drive(cut));
        let cut = cuts().rfind(|(head, _)| exists(head)).or_else(|| cuts().next()).filter(|_| !exists(value));
        let (node, settings) = cut.unwrap_or((value, OsStr::new("")));
        let (settings, target) = without_target(&settings.to_string_lossy());
        Self { node: Path::new(node), settings, target }
    }

    /// No node's name has a dot or a slash, but for that of a variation.
    fn is_file(&self) -> bool {
        let name = self.node.to_string_lossy();
        name.strip_prefix(VARIATION).unwrap_or(&name).contains(['.', '/', '\\'])
            || stdio::is_standard(self.node)
    }

    /// The files that it names.
    pub fn files(&self) -> Vec<PathBuf> {
        let own = self.is_file().then(|| FlameFile::split_index(self.node).0.to_owned());
        let frames = own.iter().flat_map(|folder| VideoSource::frame_files(folder)).collect::<Vec<_>>();
        own.into_iter().chain(frames).chain(self.target.clone()).collect()
    }

    /// Reads its files, and registers any WGSL. `flag` is for messages.
    pub fn read(&self, flag: &str) -> Result<GraphNode> {
        let mut node = match self.is_file() {
            true => node_in(self.node)?,
            false => GraphNode::new(self.node.to_string_lossy().trim()),
        };
        // A kind that is named after a file may have a colon of its own.
        let set: GraphNode = format!("{}:{}", node.name, self.settings)
            .parse()
            .map_err(|error| usage(format!("{flag}: {error}")))?;
        (node.parameters, node.locks, node.presence) = (set.parameters, set.locks, set.presence);
        if let Some(target) = &self.target {
            node.picture = Some(picture(target)?);
        }
        Ok(node)
    }

    pub fn has_target(&self) -> bool {
        self.target.is_some()
    }
}

/// The other settings, and the target. A comma ends its name, unless that is in the name of a file that exists.
fn without_target(settings: &str) -> (String, Option<PathBuf>) {
    let all: Vec<&str> = settings.split(',').collect();
    let Some(start) = all.iter().position(|setting| setting.trim_start().starts_with(TARGET)) else {
        return (settings.into(), None);
    };
    let name = |end: usize| PathBuf::from(&all[start..end].join(",").trim_start()[TARGET.len()..]);
    let end = (start + 1..=all.len()).rfind(|&end| name(end).is_file()).unwrap_or(start + 1);
    ([&all[..start], &all[end..]].concat().join(","), Some(name(end)))
}

fn picture(name: &Path) -> Result<NodePicture> {
    Ok(stdio::read(name, |path| NodePicture::load(path))?)
}

/// The node that a file is: its own kind if it is WGSL, and else a source.
fn node_in(name: &Path) -> Result<GraphNode> {
    if files::has_ending(name, &["wgsl"]) {
        return register(name).map_err(|error| error.in_file(name).into());
    }
    if name.is_dir() || VideoSource::is_video(name) {
        let video =
            name.to_str().ok_or_else(|| format!("{}: a video's name must be UTF-8", name.display()))?;
        let mut node = GraphNode::of_picture(node_videos::first_frame(video)?);
        node.video = Some(video.into());
        return Ok(node);
    }
    let (path, index) = FlameFile::split_index(name);
    if index.is_none() && files::kind(name)? == Some(FileKind::Picture) {
        return picture(name).map(GraphNode::of_picture);
    }
    files::artwork(files::load_one(name, None, "")?, path).map(GraphNode::of_composition)
}

/// Compiles `NAME.node.wgsl`, `NAME.wgsl` or `NAME.variation.wgsl`.
fn register(path: &Path) -> Result<GraphNode, FlameError> {
    let (bytes, stem) = (std::fs::read(path)?, path.file_stem().unwrap_or_default().to_string_lossy());
    let (wgsl, mut known) = (text::decode(&bytes, "")?, files::variations());
    if let Some(name) = stem.strip_suffix(".variation") {
        return known.add(name, &wgsl).map(|()| GraphNode::new(format!("{VARIATION}{name}")));
    }
    let name = stem.strip_suffix(".node").unwrap_or(&stem);
    known.add_node(name, &wgsl).map(|()| GraphNode::new(name))
}
