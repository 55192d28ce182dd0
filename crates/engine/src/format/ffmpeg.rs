//! The commands that have ffmpeg write an MP4, and read sound.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use bevy_math::UVec2;

use crate::error::{FlameError, Result};

/// The H.264 encoders that need no special hardware, from the best on. Left to itself, an ffmpeg without the
/// first writes MPEG-4 part 2, which looks poor and which browsers do not play.
const ENCODERS: [&str; 4] = ["libx264", "h264_videotoolbox", "libopenh264", "h264_mf"];
/// The rate of those that take no constant quality. Flames are full of fine, moving detail.
const BITS_PER_PIXEL: f64 = 0.5;

/// Players want even sides, and colour at half the resolution. The tags are set on the frames, as a newer
/// ffmpeg takes them from there and ignores its flags.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p,\
                       setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";

/// Ctrl-C is ours to act on. An ffmpeg that got it too would end before the film is whole.
fn in_own_group() -> Command {
    #[cfg_attr(not(any(unix, windows)), expect(unused_mut))]
    let mut command = Command::new("ffmpeg");
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
    }
    command
}

/// Without the prefix, a name with a colon or a leading dash would mean something else.
fn file(path: &Path) -> OsString {
    [OsStr::new("file:"), path.as_os_str()].join("".as_ref())
}

/// The best encoder that the installed ffmpeg has.
pub(super) fn encoder() -> Result<&'static str> {
    let refusal = |cause: String| {
        FlameError::Io(format!(
            "an .mp4 needs ffmpeg, which {cause}, or write a .gif or a folder of PNG frames"
        ))
    };
    let asked = in_own_group().args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output();
    let answer = asked.map_err(|error| match error.kind() {
        ErrorKind::NotFound => refusal("is not installed; install it".into()),
        _ => refusal(format!("does not start ({error}); install it")),
    })?;
    // A line has an encoder's flags, its name and its description.
    let list = String::from_utf8_lossy(&answer.stdout);
    let has = |name: &&str| list.lines().any(|line| line.split_whitespace().nth(1) == Some(name));
    ENCODERS.into_iter().find(has).ok_or_else(|| {
        refusal(format!("has no H.264 encoder here ({}); install a build with one", ENCODERS.join(", ")))
    })
}

/// It reads 8-bit RGBA frames from its standard input.
pub(super) fn command(output: &Path, size: UVec2, fps: f32) -> Result<Command> {
    let (mut command, encoder) = (in_own_group(), encoder()?);
    let rate = (BITS_PER_PIXEL * size.as_dvec2().element_product() * f64::from(fps)).clamp(1e6, 2e8);
    let rate = format!("{rate:.0}");
    command
        .args(["-v", "error", "-xerror", "-y", "-f", "rawvideo", "-pix_fmt", "rgba"])
        .args(["-s", &format!("{}x{}", size.x, size.y), "-r", &fps.to_string(), "-i", "pipe:0"])
        .args(["-vf", FILTERS, "-c:v", encoder])
        .args(["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"])
        .args(if encoder == "libx264" { ["-crf", "16"] } else { ["-b:v", &rate] })
        .args(["-movflags", "+faststart", "-f", "mp4"])
        .arg(file(output))
        .stdin(Stdio::piped())
        .stdout(Stdio::null());
    Ok(command)
}

/// Runs a command to its end. The error is the first thing that ffmpeg says, if it fails.
fn run(command: &mut Command) -> Result<(), String> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => "it is not installed".to_owned(),
        _ => format!("it does not start ({error})"),
    })?;
    let said = String::from_utf8_lossy(&output.stderr);
    let cause = || said.lines().next().map_or(output.status.to_string(), Into::into);
    output.status.success().then_some(()).ok_or_else(cause)
}

/// Writes the first sound in any file as a stereo WAV.
pub(super) fn decode_sound(input: &Path, output: &Path) -> Result<()> {
    // The list keeps a playlist in disguise off the network.
    run(Command::new("ffmpeg")
        .args(["-v", "error", "-y", "-protocol_whitelist", "file", "-i"])
        .arg(file(input))
        .args(["-map", "0:a:0", "-ac", "2", "-ar", "48000", "-c:a", "pcm_f32le", "-f", "wav"])
        .arg(file(output)))
    .map_err(|cause| FlameError::Io(format!("this is no whole WAV file, and ffmpeg cannot read it: {cause}")))
}

/// Copies an MP4 that is so many seconds long, and adds as much of the sound of a WAV.
pub(super) fn add_sound(film: &Path, sound: &Path, seconds: f64, output: &Path) -> Result<(), String> {
    run(in_own_group()
        .args(["-v", "error", "-xerror", "-y", "-i"])
        .arg(file(film))
        .args(["-t", &format!("{seconds:.6}"), "-f", "wav", "-i"])
        .arg(file(sound))
        .args(["-map", "0:v", "-map", "1:a", "-c:v", "copy", "-c:a", "aac", "-ac", "2", "-ar", "48000"])
        .args(["-b:a", "256k", "-movflags", "+faststart", "-f", "mp4"])
        .arg(file(output)))
}
