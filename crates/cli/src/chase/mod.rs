//! `flames chase`: follow a video or a camera with flames.

mod window;

pub use self::window::LiveChase;
