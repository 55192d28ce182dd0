//! The flags of `flames play`, and the reading of its playlist. Only the full build can show it.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::Args;
use fractal_flames_engine::format::Broadcast;
use fractal_flames_engine::{Artwork, FlameFile, LivingLoop, SignalSource, Variations, signals};

use crate::arguments::{self, BackendName, Size, number_in};
use crate::assignments::Assignments;
use crate::effects::{self, Effects};
use crate::living::Living;
use crate::{Build, Result, Usage, files, usage, usage_if_invalid};

fn osc_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback = text.parse::<u16>().map(|port| (Ipv4Addr::LOCALHOST, port).into());
    on_loopback.or_else(|_| text.parse()).map_err(|_| {
        "it must be a port, such as 9000, or an address of this machine and a port, such as 192.168.1.5:9000".into()
    })
}

fn seconds() -> impl Fn(&str) -> Result<f32, String> + Clone {
    number_in(0.0, 1e6, "a number of seconds from 0 to 1e6")
}

/// Show flames full screen, with their morphs and signals
#[derive(Args, Clone)]
#[command(
    after_help = "Keys: right goes on to the next flame, left goes back, space stays on a flame, Escape quits."
)]
pub struct Play {
    /// Flame files, whose flames are the playlist (FILE#N takes one). Each is read again when it is saved
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Seconds for which each flame stays
    #[arg(long, value_name = "SECONDS", value_parser = seconds(), default_value = "20")]
    pub hold: f32,
    /// Seconds of the morph from one flame to the next; 0 cuts
    #[arg(long, value_name = "SECONDS", value_parser = seconds(), default_value = "5")]
    pub morph: f32,
    /// Listen to the default sound input, or to the one whose name has this in it. Flames with no signals then move to music
    #[arg(long, value_name = "DEVICE", num_args = 0..=1, default_missing_value = "")]
    pub audio: Option<String>,
    /// Listen to every MIDI input, or to those whose names have this in them
    #[arg(long, value_name = "DEVICE", num_args = 0..=1, default_missing_value = "")]
    pub midi: Option<String>,
    /// Receive OSC on this UDP port, from this machine alone unless an address is given. Port 0 takes a free one, and prints it
    #[arg(long, value_name = "PORT|ADDRESS:PORT", value_parser = osc_address)]
    pub osc: Option<SocketAddr>,
    /// Show a window, not the full screen
    #[arg(long)]
    pub window: bool,
    /// The window's size
    #[arg(long, value_name = "WxH", value_parser = arguments::size, default_value = "1280x720", requires = "window")]
    pub size: Size,
    /// Also send the picture to this URL, through ffmpeg, such as udp://127.0.0.1:9000
    #[arg(long, value_name = "URL")]
    pub stream: Option<String>,
    #[command(flatten)]
    living: Living,
    #[command(flatten)]
    effects: Effects,
    #[command(flatten)]
    assignments: Assignments,
    /// Where the work runs
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
}

/// What shows that a file has been saved again: its time and its length.
pub type Stamp = Option<(SystemTime, u64)>;

impl Play {
    /// The loop that is laid over the whole show.
    pub fn living_loop(&self) -> LivingLoop {
        self.living.to_loop().in_morph()
    }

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
        self.stream.as_deref().map_or(Ok(()), check_stream)?;
        if self.effects.is_given() {
            self.check_effects()?;
        }
        build.play(self)
    }

    /// Fails now for a bad `--effect`. Later, a file that cannot be shown is only skipped.
    fn check_effects(&self) -> Result<()> {
        let check = || self.effects.read()?.add_to(&mut Artwork::default());
        check().or_else(|error| {
            if !error.is::<Usage>() {
                return Err(error);
            }
            // It may name a node that one of the files brings.
            self.files.iter().for_each(|path| _ = files::load(path, None));
            check()
        })
    }

    /// That of one of the [`files`](Self::files), together with those of `--effect`.
    pub fn stamp(&self, path: &Path) -> Stamp {
        let stamp = |path: &Path| {
            let metadata = path.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len()))
        };
        let own = stamp(FlameFile::split_index(path).0)?;
        let others = self.effects.files().into_iter().filter_map(|path| stamp(&path));
        Some(others.fold(own, |(time, length), other| (time.max(other.0), length + other.1)))
    }

    /// The variations of all files that have been read.
    pub fn variations() -> Variations {
        files::variations().clone()
    }

    /// The flames of one of the [`files`](Self::files), ready to be shown. It prints what is amiss with them.
    ///
    /// # Errors
    /// Names the file, if it has no flame that can be shown.
    pub fn read(&self, path: &Path) -> Result<Vec<Artwork>> {
        let mut artworks = files::keyframes(path)?.artworks;
        if artworks.is_empty() {
            return Err(format!("{}: this is a quaternion shape, not a flame", path.display()).into());
        }
        let nodes = self.effects.read()?;
        for artwork in artworks.iter_mut().filter(|_| self.effects.is_given()) {
            if artwork.graph.is_empty() {
                // The screen's shape is not known yet. Most have that of the window's default size.
                effects::reframe(artwork, Size::of(Some(self.size), artwork));
            }
            nodes.add_to(artwork)?;
        }
        self.assignments.apply(&mut artworks, &mut [], self.files.len() > 1)?;
        for artwork in &mut artworks {
            if self.audio.is_some() && artwork.signals.is_empty() {
                artwork.signals = artwork.music_signals();
            }
            files::warn(path, signals::warnings(artwork, &files::variations()));
        }
        let follows = |is_it: fn(&SignalSource) -> bool| follow(&artworks, is_it);
        let unheard = [
            ("--audio", self.audio.is_none() && follows(SignalSource::is_audio)),
            ("--midi", self.midi.is_none() && follows(SignalSource::is_midi)),
            ("--osc", self.osc.is_none() && follows(|source| matches!(source, SignalSource::Osc { .. }))),
        ];
        let missing = unheard.into_iter().filter_map(|(flag, is_missing)| is_missing.then_some(flag));
        files::warn(path, missing.map(|flag| format!("some of its signals rest without {flag}")));
        // A screen cannot be transparent.
        for artwork in &mut artworks {
            let ground = Artwork::visible_ground(std::slice::from_ref(artwork), &files::variations());
            ground.into_iter().for_each(|ground| ground.put_under(artwork));
        }
        Ok(artworks)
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
