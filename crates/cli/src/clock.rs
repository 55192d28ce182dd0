//! The time in a video, for the nodes and variations that follow it.

use std::path::PathBuf;

use fractal_flames_engine::{Artwork, Morph};
use image::DynamicImage;

use crate::Result;
use crate::node_videos::{self, NodeVideos};
use crate::runner::{Runner, Still};

/// Gives the frames of a video their time.
pub struct Clock {
    fps: f64,
    /// The videos that nodes show.
    pub video_files: Vec<PathBuf>,
    videos: NodeVideos,
    /// The frame after the one that was drawn last.
    next_frame: usize,
}

impl Clock {
    /// For a video of these artworks. It fails now if that of a node cannot be read.
    pub fn new(fps: f32, artworks: &[Artwork]) -> Result<Self> {
        let (mut videos, mut video_files) = (NodeVideos::default(), Vec::new());
        for artwork in artworks.iter().filter(|artwork| !artwork.graph.is_empty()) {
            videos.show(&mut artwork.clone(), 0.0)?;
            video_files.extend(node_videos::files_of(artwork));
        }
        video_files.sort();
        video_files.dedup();
        Ok(Self { fps: fps.into(), video_files, videos, next_frame: 0 })
    }

    /// Sets the time of an artwork, and the pictures of its videos, to those of a frame. It is one of the frame's
    /// moments if it has an `offset`, in frames.
    pub fn set(&mut self, artwork: &mut Artwork, frame: usize, offset: f32) -> Result<()> {
        artwork.composition.time = ((frame as f64 + f64::from(offset)) / self.fps) as f32;
        self.videos.show(artwork, frame as f64 / self.fps)
    }

    /// Draws a frame at its time. `blur` is the share of that for which the shutter is open.
    pub fn draw(
        &mut self,
        runner: &mut Runner,
        mut still: Still,
        frame: usize,
        blur: f32,
        goes_on: impl Fn(f32) -> bool,
    ) -> Result<DynamicImage> {
        self.set(&mut still.artwork, frame, 0.0)?;
        for (moment, offset) in still.moments.iter_mut().zip(Morph::shutter_offsets(blur)) {
            self.set(moment, frame, offset)?;
        }
        // Feedback must not take some earlier frame for the last one.
        if std::mem::replace(&mut self.next_frame, frame + 1) != frame && still.artwork.graph.has_feedback() {
            runner.replace_drawer(None);
        }
        runner.draw_while(still, goes_on)
    }
}
