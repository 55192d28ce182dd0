//! The flags of `flames play`. Only the full build can show it.

mod playlist;
mod saving;
mod settings;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use clap::Args;
use fractal_flames_engine::format::Broadcast;
use fractal_flames_engine::{Artwork, FlameFile, SignalSource};

pub use self::playlist::Playlist;
use self::saving::SetSaving;
use self::settings::Settings;
use crate::arguments::{self, BackendName, Size};
use crate::assignments::Assignments;
use crate::effects::Effects;
use crate::{Build, Result, Usage, files, usage, usage_if_invalid};

fn osc_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback = text.parse::<u16>().map(|port| (Ipv4Addr::LOCALHOST, port).into());
    on_loopback.or_else(|_| text.parse()).map_err(|_| {
        "it must be a port, such as 9000, or an address of this machine and a port, such as 192.168.1.5:9000".into()
    })
}

/// Show flames full screen, with their morphs and signals
#[derive(Args, Clone)]
#[command(
    after_help = "Keys: right goes on to the next flame, left goes back, 1 to 0 choose, space stays on a flame, F freezes, B blacks out, T taps the tempo, Escape quits."
)]
pub struct Play {
    /// A set, or flame files whose flames are the playlist (FILE#N takes one). Each is read again when it is saved
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Listen to the default sound input, or to the one whose name has this in it. Flames with no signals then move to music
    #[arg(long, value_name = "DEVICE", num_args = 0..=1, default_missing_value = "")]
    pub audio: Option<String>,
    /// Listen to every MIDI input, or to those whose names have this in them
    #[arg(long, value_name = "DEVICE", num_args = 0..=1, default_missing_value = "")]
    pub midi: Option<String>,
    /// Receive OSC on this UDP port or on 9000, from this machine alone unless an address is given. Port 0 takes a free one, and prints it
    #[arg(long, value_name = "PORT|ADDRESS:PORT", value_parser = osc_address, num_args = 0..=1, default_missing_value = "9000")]
    pub osc: Option<SocketAddr>,
    /// Show a window, not the full screen
    #[arg(long)]
    pub window: bool,
    /// Show it on this monitor, counted from 0 [default: the primary one]
    #[arg(long, value_name = "N")]
    pub monitor: Option<usize>,
    /// The window's size
    #[arg(long, value_name = "WxH", value_parser = arguments::size, default_value = "1280x720", requires = "window")]
    pub size: Size,
    /// Also send the picture to this URL, through ffmpeg, such as udp://127.0.0.1:9000
    #[arg(long, value_name = "URL")]
    pub stream: Option<String>,
    #[command(flatten)]
    effects: Effects,
    #[command(flatten)]
    assignments: Assignments,
    #[command(flatten)]
    saving: SetSaving,
    /// Where the work runs
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
}

impl Play {
    pub(crate) fn run(self, build: &dyn Build) -> Result<()> {
        for (flag, device) in [("--audio", &self.audio), ("--midi", &self.midi)] {
            if let Some(file) =
                device.as_ref().filter(|device| FlameFile::split_index(Path::new(device)).0.is_file())
            {
                return Err(usage(format!(
                    "{flag} takes a device's name, and {file} is a file; put the flame files first"
                )));
            }
        }
        if self.effects.is_given() {
            self.check(|| self.effects.read()?.add_to(&mut Artwork::default()))?;
        }
        self.check(|| self.settings.check())?;
        if let Some(output) = self.saving.file.clone() {
            return saving::save(self, &output);
        }
        self.settings.check_tempo(self.audio.is_some(), self.midi.is_some())?;
        self.stream.as_deref().map_or(Ok(()), check_stream)?;
        build.play(self)
    }

    /// Fails now for a flag that names a bad node. Later, a file that cannot be shown is only skipped.
    fn check(&self, check: impl Fn() -> Result<()>) -> Result<()> {
        check().or_else(|error| {
            if !error.is::<Usage>() {
                return Err(error);
            }
            // It may name a node that one of the files brings.
            self.files.iter().for_each(|path| _ = files::load_or_set(path, None));
            check()
        })
    }
}

/// Fails now if nothing could be sent to the URL of `--stream`.
pub(crate) fn check_stream(url: &str) -> Result<()> {
    Broadcast::check(url).map_err(usage_if_invalid)
}

/// Whether any signal of the artworks has such a source.
pub(crate) fn follow(artworks: &[Artwork], is_it: fn(&SignalSource) -> bool) -> bool {
    artworks.iter().flat_map(|artwork| &artwork.signals).any(|signal| is_it(&signal.source))
}
