//! Files: `.flame.ron`, flam3's XML, Chaotica's and Fractint's, pictures, videos, sound and meshes.

mod atomic;
mod broadcast;
mod color;
mod draws;
mod exr_writer;
mod ffmpeg;
mod flam3;
mod flame_file;
mod fractint;
mod kind;
mod live_video;
mod marks;
mod mesh;
mod names;
mod native;
mod outline;
mod pack;
mod palette_file;
mod picture;
mod picture_sequence;
mod picture_writer;
mod png_text;
mod recording;
mod ron_wrappers;
mod sound;
mod svg;
mod syntax;
mod temporary;
#[doc(hidden)]
pub mod text;
mod tiff_file;
mod video;
mod video_reader;
mod video_source;
mod wav;

#[doc(hidden)]
pub use atomic::{check_writable, temporary_beside, write_file};
#[doc(hidden)]
pub use broadcast::Broadcast;
#[doc(hidden)]
pub use exr_writer::{ExrTiles, write_exr};
pub(crate) use flam3::interpolation::{Interpolation, PaletteBlend};
#[doc(hidden)]
pub use flam3::motif::{check_copies_fit_flam3, flatten, most_copies_for_flam3};
pub(crate) use flam3::motion::{Oscillations, keyframe_time};
pub(crate) use flam3::playback::Playback;
#[doc(hidden)]
pub use flam3::playback::curve_frames;
pub use flame_file::FlameFile;
pub use kind::FileKind;
#[doc(hidden)]
pub use live_video::LiveVideo;
#[doc(hidden)]
pub use names::splits;
pub use palette_file::NamedPalette;
pub use picture::load_picture;
pub use picture_writer::{format_to_write, save_picture, write_picture};
#[doc(hidden)]
pub use recording::{RecordingReader, RecordingWriter};
#[doc(hidden)]
pub use sound::Sound;
#[doc(hidden)]
pub use temporary::scratch_file;
pub use video::Video;
#[doc(hidden)]
pub use video::VideoPart;
#[doc(hidden)]
pub use video_reader::VideoReader;
#[doc(hidden)]
pub use video_source::{ReadOptions, VideoSource};
