//! What `flames chase` hands to the full build, to be shown live.

use fractal_flames_engine::format::{ReadOptions, VideoSource};
use fractal_flames_engine::{Artwork, Palette};

use crate::arguments::{BackendName, Size};

/// A chase to show on the screen. Its flags have been checked.
pub struct LiveChase {
    /// What to follow. A file loops.
    pub source: VideoSource,
    /// How to read it.
    pub read: ReadOptions,
    /// The flames to start from, which are none for the painted look. Its size means nothing.
    pub start: Artwork,
    /// From 0, tight, to 1, dreamy.
    pub trails: f32,
    /// Steps of learning for each frame.
    pub steps_per_frame: Option<u32>,
    /// From 0, the closest likeness, to 1, the most open filigree.
    pub filigree: f32,
    /// The only colours to use.
    pub palette: Option<Palette>,
    /// Decides every random choice.
    pub seed: u64,
    /// Whether it is a window, and not the full screen.
    pub window: bool,
    /// The picture's size.
    pub size: Option<Size>,
    /// A URL to send the picture to.
    pub stream: Option<String>,
    /// It ends after so many frames of the source.
    pub frames: Option<u64>,
    /// Where the work runs.
    pub backend: BackendName,
}
