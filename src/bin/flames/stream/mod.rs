//! `--stream`: gives the picture of a show to a [`Broadcast`].

mod readback;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy_fractal_flames::FlameError;
use bevy_fractal_flames::prelude::*;
use fractal_flames_engine::format::Broadcast;
use fractal_flames_engine::plan::lock;
use image::RgbaImage;

use self::readback::Readback;
use crate::Result;

const FPS: f32 = 30.0;

/// The app and its runner share the broadcast, which must be finished after the app has gone.
#[derive(Resource, Clone)]
pub struct Stream(Arc<Mutex<Option<Broadcast>>>);

impl Stream {
    pub fn start(url: &str, sound_of: Option<PathBuf>, app: &mut App) -> Result<Self> {
        let stream = Self(Arc::new(Mutex::new(Some(Broadcast::start(url, FPS, sound_of)?))));
        app.add_plugins(readback::plugin)
            .insert_resource(stream.clone())
            .add_systems(Update, (send, tell_of_trouble).chain());
        Ok(stream)
    }

    pub fn finish(self) {
        let broadcast = lock(&self.0).take();
        broadcast.into_iter().for_each(Broadcast::finish);
    }

    fn show(&self, mut picture: RgbaImage) {
        // As the window shows it: on black, blended in linear light.
        for pixel in picture.pixels_mut().filter(|pixel| pixel[3] < u8::MAX) {
            let color = LinearRgba::from(Srgba::from_u8_array(pixel.0));
            pixel.0 = Srgba::from((color * color.alpha).with_alpha(1.0)).to_u8_array();
        }
        if let Some(broadcast) = &*lock(&self.0) {
            broadcast.show(picture);
        }
    }
}

/// When the picture was last read.
#[derive(Default)]
struct LastRead {
    /// Of the stream, counted from the app's start.
    frame: u64,
    /// Its [`Picture::updates`].
    updates: u64,
    image: AssetId<Image>,
}

fn send(
    stream: Res<Stream>,
    picture: Single<&Picture>,
    images: Res<Assets<Image>>,
    readback: Res<Readback>,
    time: Res<Time<Real>>,
    mut last: Local<LastRead>,
) {
    // Pixels that arrive during a blackout are too late.
    let is_covered = picture.shown_image() != picture.image();
    readback.take().into_iter().filter(|_| !is_covered).for_each(|pixels| stream.show(pixels));
    let frame = (time.elapsed_secs_f64() * f64::from(FPS)) as u64;
    let now = LastRead { frame, updates: picture.updates(), image: picture.shown_image().id() };
    // The broadcast repeats a picture that stays the same.
    let is_due =
        now.image != last.image || (now.frame != last.frame && now.updates != last.updates && !is_covered);
    let Some(image) = images.get(now.image).filter(|_| is_due && now.updates > 0) else { return };
    *last = now;
    match &image.data {
        Some(bytes) => RgbaImage::from_raw(image.width(), image.height(), bytes.clone())
            .into_iter()
            .for_each(|pixels| stream.show(pixels)),
        None => readback.ask(picture.image().id()),
    }
}

fn tell_of_trouble(stream: Res<Stream>, mut told: Local<Option<FlameError>>) {
    crate::show::warn_once(lock(&stream.0).as_ref().and_then(Broadcast::trouble), &mut told);
}
