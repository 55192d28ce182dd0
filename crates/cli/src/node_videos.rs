//! The videos that `picture` nodes show.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use fractal_flames_engine::format::{ReadOptions, VideoReader, VideoSource};
use fractal_flames_engine::{Artwork, GraphNode, NodePicture};

use crate::overwrite::FileList;
use crate::{Result, files};

/// A video that is read as far as it has been shown.
struct Player {
    path: PathBuf,
    reader: VideoReader,
    /// The frame that was read last, and its number.
    picture: NodePicture,
    index: usize,
    /// Its number of frames, once its end has been met.
    length: Option<usize>,
}

impl Player {
    fn open(path: &Path) -> Result<Self> {
        let mut reader = VideoReader::open(VideoSource::File(path.into()), ReadOptions::default())?;
        let first = reader.next_frame(|| true)?.unwrap_or_default();
        let picture = NodePicture::from_image(first).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.into(), reader, picture, index: 0, length: None })
    }

    /// The frame at this time. The video loops.
    fn at(&mut self, seconds: f64) -> Result<NodePicture> {
        /// In frames. At the video's own rate, rounding must not put a time in the frame before.
        const MARGIN: f64 = 0.01;
        let unlooped = (seconds * f64::from(self.reader.fps) + MARGIN) as usize;
        loop {
            let wanted = self.length.map_or(unlooped, |length| unlooped % length);
            if wanted == self.index {
                return Ok(self.picture.clone());
            }
            if wanted < self.index {
                *self = Self { length: self.length, ..Self::open(&self.path)? };
            } else if let Some(frame) = self.reader.next_frame(|| true)? {
                (self.picture, self.index) = (NodePicture::from_image(frame)?, self.index + 1);
            } else {
                self.length = Some(self.index + 1);
            }
        }
    }
}

pub fn first_frame(video: &str) -> Result<NodePicture> {
    Ok(Player::open(Path::new(video))?.picture)
}

/// A camera is left out: a file that is only drawn must not turn it on.
fn video_file(node: &GraphNode) -> Option<&Path> {
    let video = node.video.as_deref().filter(|_| !node.is_bypassed).map(Path::new);
    video.filter(|video| VideoSource::camera_named(video).is_none())
}

/// The videos of an artwork's nodes, and of the compositions in it.
pub fn files_of(artwork: &Artwork) -> Vec<PathBuf> {
    let nodes = &artwork.graph.nodes;
    let nested = nodes.iter().flat_map(|node| &node.composition).flat_map(|nested| files_of(nested));
    nodes.iter().filter_map(video_file).map(Path::to_owned).chain(nested).collect()
}

/// Adds videos, and the frames of those that are folders.
pub fn list_inputs(videos: &[PathBuf], list: FileList) -> FileList {
    let frames = videos.iter().flat_map(|folder| VideoSource::frame_files(folder));
    list.reads("a node's video", videos.iter().cloned().chain(frames))
}

/// For a still: gives each node that holds no frame of its video the first. A video that cannot be read is a warning.
pub fn fill_blanks(artwork: &mut Artwork) {
    for node in &mut artwork.graph.nodes {
        node.composition.iter_mut().for_each(|nested| fill_blanks(nested));
        if let Some(path) = video_file(node).filter(|_| node.picture.is_none()) {
            let player = Player::open(path)
                .inspect_err(|error| files::warn(path, [format!("`{}` shows nothing: {error}", node.name)]));
            node.picture = player.ok().map(|player| player.picture);
        }
    }
}

/// Plays the videos of nodes through the frames of another.
#[derive(Default)]
pub struct NodeVideos(BTreeMap<PathBuf, Player>);

impl NodeVideos {
    /// Gives each node that has a video the frame at this time.
    pub fn show(&mut self, artwork: &mut Artwork, seconds: f64) -> Result<()> {
        for node in &mut artwork.graph.nodes {
            node.composition.iter_mut().try_for_each(|nested| self.show(nested, seconds))?;
            let Some(path) = video_file(node) else { continue };
            let player = match self.0.entry(path.into()) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(Player::open(path)?),
            };
            node.picture = Some(player.at(seconds)?);
        }
        Ok(())
    }
}
