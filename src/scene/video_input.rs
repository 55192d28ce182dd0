//! A camera or a video file, as an image that keeps changing.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::platform::time::Instant;
use bevy::prelude::*;
use image::RgbaImage;

use super::{FlameSystems, Preparation, failure};
use crate::error::Result;
use crate::format::{LiveVideo, ReadOptions, VideoSource};
use crate::in_bevy;
use crate::model::limits;

/// The time between two tries of a file that cannot be read.
const RETRY: Duration = Duration::from_secs(2);

pub(super) fn plugin(app: &mut App) {
    app.register_type::<VideoInput>()
        .add_systems(PostUpdate, play.in_set(FlameSystems::Prepare).in_set(Preparation::Load));
}

/// Where the frames of a [`VideoInput`] come from.
#[derive(Clone, Debug, PartialEq, Eq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[non_exhaustive]
pub enum VideoOrigin {
    /// One of the computer's cameras, counted from 0.
    Camera(u32),
    /// A video, an animated GIF or WebP, or a folder of frames. The path is the file system's, not an asset's.
    File(PathBuf),
}

impl VideoOrigin {
    /// What a user means by a name: `camera`, `camera:N`, or a file that starts as a video does. A still picture is none.
    pub fn of(name: impl AsRef<Path>) -> Option<Self> {
        let name = name.as_ref();
        let file = || VideoSource::is_video(name).then(|| Self::File(name.into()));
        VideoSource::camera_named(name).map(Self::Camera).or_else(file)
    }
}

/// A component that keeps an image filled with the latest frame of a camera or a video file. It needs the feature
/// `video`, and the program `ffmpeg`.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// fn mirror(mut commands: Commands, images: Res<Assets<Image>>) {
///     let camera = VideoInput::camera(0, &images).with_mirrored(true);
///     commands.spawn((Learn::chase(camera.image().clone()), camera, Sprite::default()));
/// }
/// ```
///
/// A file plays at its own rate, without sound, and loops. A change to the component starts it again. Removing it, or
/// disabling its entity, releases the camera.
///
/// A source that is missing, refused or unplugged gives one [`FlameFailed`](crate::FlameFailed). The image keeps its
/// last frame, and the source is tried again every 2 seconds.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[non_exhaustive]
pub struct VideoInput {
    /// The camera or the file.
    pub origin: VideoOrigin,
    /// Whether left and right are swapped, as in a mirror.
    pub mirrored: bool,
    /// Larger frames are shrunk to this long side. It is 1280 by default.
    pub long_side: u32,
    image: Handle<Image>,
}

impl VideoInput {
    /// The frames of a camera or a file.
    pub fn new(origin: VideoOrigin, images: &Assets<Image>) -> Self {
        Self { origin, mirrored: false, long_side: 1280, image: images.reserve_handle() }
    }

    /// The frames of one of the computer's cameras, counted from 0.
    pub fn camera(index: u32, images: &Assets<Image>) -> Self {
        Self::new(VideoOrigin::Camera(index), images)
    }

    /// The frames of a [file](VideoOrigin::File).
    pub fn file(path: impl Into<PathBuf>, images: &Assets<Image>) -> Self {
        Self::new(VideoOrigin::File(path.into()), images)
    }

    /// Swaps left and right, or not.
    #[must_use]
    pub fn with_mirrored(self, mirrored: bool) -> Self {
        Self { mirrored, ..self }
    }

    /// Sets the [`long_side`](Self::long_side).
    #[must_use]
    pub fn with_long_side(self, long_side: u32) -> Self {
        Self { long_side, ..self }
    }

    /// The image. The handle can be used at once, and its asset exists from the first frame on.
    pub fn image(&self) -> &Handle<Image> {
        &self.image
    }

    fn open(&self) -> Result<LiveVideo> {
        limits::check_count("a video's long side", self.long_side.into(), limits::PICTURE_SIDE)?;
        let source = match &self.origin {
            VideoOrigin::Camera(index) => VideoSource::Camera(*index),
            VideoOrigin::File(path) => VideoSource::File(path.clone()),
        };
        let options =
            ReadOptions { long_side: Some(self.long_side), is_mirrored: self.mirrored, ..default() };
        Ok(LiveVideo::start(source, options, true))
    }
}

/// An input that is open.
pub(super) struct Player {
    /// As it was when it was opened.
    input: VideoInput,
    video: Result<LiveVideo>,
    opened: Instant,
    /// Whether trouble has been reported since the last frame.
    is_failing: bool,
}

impl Player {
    pub fn new(input: VideoInput) -> Self {
        Self { video: input.open(), input, opened: Instant::now(), is_failing: false }
    }

    /// Gives `show` the latest frame, if there is a new one. Fails once in each outage.
    pub fn advance(&mut self, show: impl FnOnce(RgbaImage)) -> Result<()> {
        let trouble = self.video.as_ref().map_or_else(|error| Some(error.clone()), LiveVideo::trouble);
        if let Ok(video) = &self.video {
            if let Some(frame) = video.take_frame() {
                show(frame);
                self.is_failing &= trouble.is_some();
            }
            // Only a file that cannot be read ends. A camera tries again by itself.
            if video.has_ended() && self.opened.elapsed() > RETRY {
                (self.video, self.opened) = (self.input.open(), Instant::now());
            }
        }
        trouble.filter(|_| !std::mem::replace(&mut self.is_failing, true)).map_or(Ok(()), Err)
    }
}

/// The players are no components, so that one ends whenever the query stops finding its entity.
fn play(
    mut commands: Commands,
    mut inputs: Query<(Entity, &mut VideoInput)>,
    mut images: ResMut<Assets<Image>>,
    mut players: Local<EntityHashMap<Player>>,
) {
    // First, as an old one may hold the camera that a new one needs.
    players.retain(|&entity, player| inputs.get(entity).is_ok_and(|(_, input)| *input == player.input));
    for (entity, mut input) in &mut inputs {
        if !players.contains_key(&entity) {
            // One from a saved scene has the default image, and a clone has its original's.
            if input.image == Handle::default()
                || players.values().any(|other| other.input.image == input.image)
            {
                input.image = images.reserve_handle();
            }
            players.insert(entity, Player::new(input.clone()));
        }
        let show = |frame| _ = images.insert(&input.image, in_bevy::to_image(frame));
        if let Some(Err(error)) = players.get_mut(&entity).map(|player| player.advance(show)) {
            failure::report(error, entity, &mut commands);
        }
    }
}
