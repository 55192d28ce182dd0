//! The Rust half of the page in `page/`: a Bevy app on its canvas, and the functions that its script calls.
//!
//! The browser owns the app's loop, so those functions leave [`Request`]s and read a [`Status`].
#![cfg(target_arch = "wasm32")]

mod app;

use std::sync::{LazyLock, Mutex};

use bevy::prelude::*;
use bevy_fractal_flames::{Artwork, Flame, FlameFile, LivingLoop};
use fractal_flames_engine::plan::lock;
use serde::Serialize;
use wasm_bindgen::prelude::*;

enum Request {
    /// Shows a motif by itself.
    Show(Box<Flame>),
    Learn {
        target: Image,
        flames: Vec<Flame>,
        seconds: f32,
    },
    /// Follows the frames that are given from now on.
    Chase(Vec<Flame>),
    Stop,
    /// Draws what is shown with this long side, for a file.
    Export(u32),
}

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Status {
    /// `gpu` or `cpu`, and why.
    backend: &'static str,
    reason: String,
    is_learning: bool,
    steps: u32,
    loss: Option<f32>,
    /// Of the learning or the export, from 0 to 1.
    fraction: f32,
    /// How far the picture on the canvas is drawn, from 0 to 1.
    drawn: f32,
    is_exporting: bool,
    error: Option<String>,
}

#[derive(Default)]
struct Shared {
    requests: Vec<Request>,
    /// The camera's latest frame, until the chase takes it. As it is no request, frames cannot pile up.
    frame: Option<Image>,
    trails: f32,
    living: Option<LivingLoop>,
    status: Status,
    artwork: Option<Artwork>,
    png: Option<Vec<u8>>,
}

static SHARED: LazyLock<Mutex<Shared>> = LazyLock::new(Mutex::default);

fn request(request: Request) {
    lock(&SHARED).requests.push(request);
}

fn to_image(width: u32, height: u32, pixels: Vec<u8>) -> Result<Image, JsError> {
    let picture = image::RgbaImage::from_raw(width, height, pixels);
    picture.map(fractal_flames_engine::in_bevy::to_image).ok_or_else(|| JsError::new("too few pixels"))
}

/// The layers to start from: copies of a motif; or none, which gives free generators.
fn layers(motif: Option<String>) -> Result<Vec<Flame>, JsError> {
    let motif = motif.map(|name| Flame::motif(&name)).transpose()?;
    Ok(motif.map(Flame::into_motif).into_iter().collect())
}

/// Starts the app on the canvas that this CSS selector finds. `is_software` says that the adapter is no real GPU.
#[wasm_bindgen]
pub fn start(canvas: String, is_software: bool) {
    app::run(canvas, is_software);
}

/// The names of the built-in motifs.
#[wasm_bindgen]
pub fn motifs() -> Vec<String> {
    Flame::motif_names().map(Into::into).collect()
}

/// Shows a motif by itself.
#[wasm_bindgen]
pub fn show(motif: &str) -> Result<(), JsError> {
    request(Request::Show(Box::new(Flame::motif(motif)?)));
    Ok(())
}

/// Learns a picture of 8-bit RGBA pixels with copies of a motif; or, without one, with free generators.
#[wasm_bindgen]
pub fn learn(
    width: u32,
    height: u32,
    pixels: Vec<u8>,
    motif: Option<String>,
    seconds: f32,
) -> Result<(), JsError> {
    request(Request::Learn { target: to_image(width, height, pixels)?, flames: layers(motif)?, seconds });
    Ok(())
}

/// Follows the frames of [`give_frame`], with a motif or without, as [`learn`] does.
#[wasm_bindgen]
pub fn chase(motif: Option<String>) -> Result<(), JsError> {
    request(Request::Chase(layers(motif)?));
    Ok(())
}

/// The long side at which a chase looks at its frames. Larger ones are of no use.
#[wasm_bindgen(js_name = frameSide)]
pub fn frame_side() -> u32 {
    fractal_flames_engine::learn::chase::FRAME_SIDE
}

/// Gives the chase a frame of 8-bit RGBA pixels, in place of any that it has not yet taken.
#[wasm_bindgen(js_name = giveFrame)]
pub fn give_frame(width: u32, height: u32, pixels: Vec<u8>) -> Result<(), JsError> {
    let frame = to_image(width, height, pixels)?;
    lock(&SHARED).frame = Some(frame);
    Ok(())
}

/// Sets the trails of this chase and of later ones, from 0 to 1.
#[wasm_bindgen(js_name = setTrails)]
pub fn set_trails(trails: f32) {
    lock(&SHARED).trails = trails;
}

/// Sets how the picture on the canvas moves: by a [`LoopMotion`](bevy_fractal_flames::LoopMotion) of this name.
#[wasm_bindgen(js_name = setMotion)]
pub fn set_motion(name: &str, strength: f32) -> Result<(), JsError> {
    lock(&SHARED).living = Some(LivingLoop::new(name.parse()?).with_strength(strength));
    Ok(())
}

/// Ends the learning with the flames as they are.
#[wasm_bindgen]
pub fn stop() {
    request(Request::Stop);
}

/// Starts to draw a PNG with this long side. [`take_png`] has it later.
#[wasm_bindgen(js_name = drawPng)]
pub fn draw_png(long_side: u32) {
    request(Request::Export(long_side));
}

/// The PNG, once it is drawn.
#[wasm_bindgen(js_name = takePng)]
pub fn take_png() -> Option<Vec<u8>> {
    lock(&SHARED).png.take()
}

/// The text of a `.flame.ron` of what is shown.
#[wasm_bindgen(js_name = flameFile)]
pub fn flame_file() -> Result<String, JsError> {
    Ok(FlameFile::new(lock(&SHARED).artwork.clone()).to_ron()?)
}

/// The [`Status`], as JSON.
#[wasm_bindgen]
pub fn status() -> Result<String, JsError> {
    Ok(serde_json::to_string(&lock(&SHARED).status)?)
}
