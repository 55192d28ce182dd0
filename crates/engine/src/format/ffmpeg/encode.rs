//! The commands that write a video: to a file, to standard output, or to a server.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bevy_math::UVec2;
use tempfile::NamedTempFile;

use super::sound::KEEP_TIME;
use super::{Process, check_installed, file, has_encoder, in_own_group, rate, read_file};
use crate::error::{FlameError, Result};
use crate::format::Sound;

/// The H.264 encoders that need no special hardware, from the best on. Left to itself, an ffmpeg without the
/// first writes MPEG-4 part 2, which looks poor and which browsers do not play.
const H264_ENCODERS: [&str; 4] = ["libx264", "h264_videotoolbox", "libopenh264", "h264_mf"];
/// The rate of those that take no constant quality. Flames are full of fine, moving detail.
const BITS_PER_PIXEL: f64 = 0.5;

/// Services refuse a stream of much more than 6 Mbit/s, which this gives at 1920×1080 and 30 frames a second.
const STREAM_BITS_PER_PIXEL: f64 = 0.1;

/// The tags are set on the frames, as a newer ffmpeg takes them from there and ignores its flags.
const COLOR_TAGS: &str = "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";

/// A kind of video file, with the codecs that we put in it.
#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    /// H.264 and AAC.
    Mp4,
    /// VP9 with alpha, and Opus.
    WebM,
    /// ProRes 4444 with alpha, and PCM.
    Mov,
}

/// Whether somebody watches a video while it is written.
#[derive(Clone, Copy, PartialEq)]
enum Delivery {
    File,
    Pipe,
    Network,
}

impl Container {
    /// The best encoder for it that the installed ffmpeg has. A refusal says that `what` needs one.
    pub fn encoder(self, what: &str) -> Result<&'static str> {
        check_installed(what)?;
        let (codec, encoders) = match self {
            Self::Mp4 => ("H.264", &H264_ENCODERS[..]),
            Self::WebM => ("VP9", &["libvpx-vp9"][..]),
            Self::Mov => ("ProRes", &["prores_ks"][..]),
        };
        encoders.iter().copied().find(|name| has_encoder(name)).ok_or_else(|| {
            FlameError::Io(format!(
                "{what} needs ffmpeg, which has no {codec} encoder here ({}); install a build with one",
                encoders.join(", ")
            ))
        })
    }

    /// Its files' extension, which is also ffmpeg's name for it.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::WebM => "webm",
            Self::Mov => "mov",
        }
    }

    fn encode_frames(self, command: &mut Command, size: UVec2, fps: f32, delivery: Delivery) -> Result<()> {
        let encoder = self.encoder("a video")?;
        let (padding, pixels) = match self {
            // Players of H.264 want even sides, and colour at half the resolution.
            Self::Mp4 => ("pad=ceil(iw/2)*2:ceil(ih/2)*2,", "yuv420p"),
            Self::WebM => ("", "yuva420p"),
            Self::Mov => ("", "yuva444p10le"),
        };
        command
            .args(["-vf", &format!("{padding}scale=out_color_matrix=bt709,format={pixels},{COLOR_TAGS}")])
            .args(["-c:v", encoder])
            .args(["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"]);
        let bits = if delivery == Delivery::Network { STREAM_BITS_PER_PIXEL } else { BITS_PER_PIXEL };
        let bits =
            format!("{:.0}", (bits * size.as_dvec2().element_product() * f64::from(fps)).clamp(1e6, 2e8));
        match (encoder, delivery) {
            ("libx264", Delivery::File) => command.args(["-crf", "16", "-preset", "faster"]),
            ("libx264", _) => command.args(["-crf", "16", "-preset", "veryfast", "-tune", "zerolatency"]),
            ("libvpx-vp9", _) => command.args([
                "-crf",
                "20",
                "-b:v",
                "0",
                "-deadline",
                "realtime",
                "-cpu-used",
                "6",
                "-row-mt",
                "1",
            ]),
            // A fixed quantizer spares it a slow search for each slice.
            ("prores_ks", _) => command.args(["-profile:v", "4444", "-qscale:v", "4"]),
            _ => command.args(["-b:v", &bits]),
        };
        if delivery == Delivery::Network {
            // A viewer who joins sees nothing until the next key frame.
            command.args(["-maxrate", &bits, "-bufsize", &bits, "-g", &fps.ceil().to_string()]);
        }
        Ok(())
    }

    fn encode_sound(self, command: &mut Command) {
        command.args(["-ac", "2", "-ar", "48000"]).args::<&[&str], _>(match self {
            Self::Mp4 => &["-c:a", "aac", "-b:a", "256k"],
            Self::WebM if has_encoder("libopus") => &["-c:a", "libopus", "-b:a", "192k"],
            Self::WebM => &["-c:a", "opus", "-strict", "experimental", "-b:a", "192k"],
            Self::Mov => &["-c:a", "pcm_s24le"],
        });
    }

    /// Starts a command that writes to a temporary file, from what it is sent.
    fn write(self, command: &mut Command, output: &NamedTempFile) -> Result<Process> {
        match self {
            // Without the flag it has random ids, and no two runs give the same bytes. Players find the alpha by the tag.
            Self::WebM => command.args(["-fflags", "+bitexact", "-metadata:s:v:0", "alpha_mode=1"]),
            Self::Mp4 | Self::Mov => command.args(["-movflags", "+faststart"]),
        };
        command.args(["-f", self.extension()]).arg(file(output.path())).stdin(Stdio::piped());
        // It prints nothing there, but so holds the file's lock. If we are killed, it goes on for a moment, and
        // nobody may take the file over until it has ended.
        Process::start(command.stdout(output.as_file().try_clone()?))
    }
}

/// The start of a command to which 8-bit RGBA frames are sent.
fn taking_frames(size: UVec2, fps: f32) -> Command {
    let mut command = in_own_group();
    // Left to itself, it studies seconds of the frames before it encodes any.
    command.args(["-v", "error", "-probesize", "32", "-f", "rawvideo", "-pix_fmt", "rgba"]);
    command.args(["-s", &format!("{}x{}", size.x, size.y), "-r", &rate(fps), "-i", "pipe:0"]);
    command.stdin(Stdio::piped());
    command
}

/// Starts a video file, to which frames are then sent.
pub fn encode(container: Container, output: &NamedTempFile, size: UVec2, fps: f32) -> Result<Process> {
    let mut command = taking_frames(size, fps);
    container.encode_frames(command.args(["-xerror", "-y"]), size, fps, Delivery::File)?;
    container.write(&mut command, output)
}

/// Starts a fragmented video on our standard output, with any sound that the file `sound_of` has.
pub fn encode_to_stdout(
    container: Container,
    size: UVec2,
    fps: f32,
    sound_of: Option<&Path>,
) -> Result<Process> {
    let mut command = taking_frames(size, fps);
    if let Some(path) = sound_of {
        // The sound is made endless, so that the frames decide the length.
        read_file(&mut command, path).args(["-map", "0:v", "-map", "1:a:0?", "-map_chapters", "-1"]);
        container.encode_sound(command.args(["-af", &format!("{KEEP_TIME},apad"), "-shortest"]));
    }
    container.encode_frames(&mut command, size, fps, Delivery::Pipe)?;
    // A fragment is written once it is a tenth of a second long.
    command.args(["-movflags", "+empty_moov+default_base_moof", "-frag_duration", "100000"]);
    command.args(["-flush_packets", "1", "-f", container.extension(), "pipe:1"]);
    Process::start(command.stdout(Stdio::inherit()))
}

/// Starts a stream in ffmpeg's `format` to a URL that has been checked. `sound` is a file, which loops, and the
/// second at which it starts.
pub fn broadcast(
    url: &str,
    format: &str,
    size: UVec2,
    fps: f32,
    sound: Option<(&Path, f64)>,
) -> Result<Process> {
    let mut command = taking_frames(size, fps);
    match sound {
        Some((path, start)) => {
            read_file(command.args(["-stream_loop", "-1", "-ss", &format!("{start:.3}")]), path)
        }
        // Some services show nothing of a stream that has no sound.
        None => command.args(["-f", "lavfi", "-i", "anullsrc"]),
    };
    // Samples are counted, as the times of a loop that starts in the middle overlap.
    command.args(["-map", "0:v", "-map", "1:a:0", "-af", "asetpts=N/SR/TB", "-shortest"]);
    Container::Mp4.encode_sound(&mut command);
    Container::Mp4.encode_frames(&mut command, size, fps, Delivery::Network)?;
    match format {
        "flv" => command.args(["-flvflags", "no_duration_filesize"]),
        "rtsp" => command.args(["-rtsp_transport", "tcp"]),
        _ => &mut command,
    };
    Process::start(command.args(["-f", format, url]).stdout(Stdio::null()))
}

/// Joins videos without encoding them again. Each comes with its length in seconds.
pub fn join(
    container: Container,
    parts: impl Iterator<Item = (PathBuf, f64)>,
    output: &NamedTempFile,
) -> Result<()> {
    let mut command = in_own_group();
    command.args(["-v", "error", "-xerror", "-y", "-protocol_whitelist", "file,pipe", "-f", "concat"]);
    let mut process = container.write(command.args(["-safe", "0", "-i", "pipe:0", "-c", "copy"]), output)?;
    for (path, seconds) in parts {
        process.send(b"file ")?;
        // Escaping every byte is allowed, and serves any name.
        let name = file(&std::path::absolute(path)?).into_encoded_bytes();
        process.send(&name.into_iter().flat_map(|byte| [b'\\', byte]).collect::<Vec<u8>>())?;
        // The file's own length is rounded to milliseconds, which would add up.
        process.send(format!("\nduration {seconds:.6}\n").as_bytes())?;
    }
    process.finish()
}

/// Copies a video that is so many seconds long, and adds as much of a sound.
///
/// The samples go through a pipe, so the video has the very sound that its signals followed.
pub fn add_sound(
    container: Container,
    video: &Path,
    sound: &Sound,
    seconds: f64,
    output: &NamedTempFile,
) -> Result<()> {
    /// Up to 7.1, ffmpeg knows where the speakers stand. Of more channels, every other one goes to each side.
    const MOST_SPEAKERS: usize = 8;
    let (channels, mut samples) = (usize::from(sound.channels), sound.samples()?);
    let sent = if channels > MOST_SPEAKERS { 2 } else { channels };
    let mut command = in_own_group();
    command
        .args(["-v", "error", "-xerror", "-y", "-i"])
        .arg(file(video))
        .args(["-f", "f32le", "-ar", &sound.rate.to_string(), "-ac", &sent.to_string(), "-i", "pipe:0"])
        .args(["-map", "0:v", "-map", "1:a", "-c:v", "copy"]);
    container.encode_sound(&mut command);
    let mut process = container.write(&mut command, output)?;
    let mut pipe = BufWriter::new(process.take_input()?);
    let (mut mixed, gain) = (vec![0.0_f32; sent], (channels.div_ceil(sent) as f32).recip());
    let piped = (0..(seconds.min(sound.seconds) * f64::from(sound.rate)).round() as u64).try_for_each(|_| {
        mixed.fill(0.0);
        for (channel, sample) in samples.by_ref().take(channels).enumerate() {
            // The encoder stops at a sample that is not finite.
            mixed[channel % sent] += if sample.is_finite() { gain * sample } else { 0.0 };
        }
        mixed.iter().try_for_each(|sample| pipe.write_all(&sample.to_le_bytes()))
    });
    let piped = piped.and_then(|()| pipe.flush());
    drop(pipe);
    process.finish().and(piped.map_err(Into::into))
}
