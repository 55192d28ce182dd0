//! Videos that the tests make, and streams that they receive.

use std::io::Read;
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::process::{Command, Stdio};

use image::RgbImage;
use image::imageops::flip_horizontal;

use crate::folder::{Folder, said};
use crate::waiting::wait;

/// Makes `clip.mp4`: a second of `shapes.png`. Returns that picture, and how a mirror shows it.
pub fn clip(folder: &Folder) -> (RgbImage, RgbImage) {
    // It is renamed, so that no reader finds half of it.
    let output = folder.shell(
        "ffmpeg -v error -loop 1 -r 10 -i shapes.png -t 1 -pix_fmt yuv420p part.mp4 && mv part.mp4 clip.mp4",
    );
    assert!(output.status.success(), "{}", said(&output));
    let picture = folder.picture("shapes.png").into_rgb8();
    (picture.clone(), flip_horizontal(&picture))
}

/// A loopback socket for `--stream`.
pub struct Audience(TcpListener);

impl Audience {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn url(&self) -> String {
        format!("tcp://{}", self.0.local_addr().unwrap())
    }

    /// Takes the next connection, and hangs up at the first frame that `is_wanted`, once that is scaled to this size.
    pub fn watch(&self, [width, height]: [u32; 2], is_wanted: impl Fn(&RgbImage) -> bool) {
        /// It only ends a test that hangs.
        const MOST_FRAMES: usize = 10_000;
        let (socket, _) = wait("the stream connects", || self.0.accept().ok());
        socket.set_nonblocking(false).unwrap();
        let words =
            format!("-v error -analyzeduration 500000 -i - -s {width}x{height} -f rawvideo -pix_fmt rgb24 -");
        let mut decoder = Command::new("ffmpeg")
            .args(words.split(' '))
            .stdin(OwnedFd::from(socket))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut frames, mut frame) = (decoder.stdout.take().unwrap(), RgbImage::new(width, height));
        let is_seen = (0..MOST_FRAMES)
            .map_while(|_| frames.read_exact(&mut frame).ok().map(|()| is_wanted(&frame)))
            .any(|is_it| is_it);
        decoder.kill().unwrap();
        decoder.wait().unwrap();
        assert!(is_seen, "the stream never has the picture");
    }
}
