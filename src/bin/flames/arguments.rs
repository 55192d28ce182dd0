//! The flags and values that several commands share.

use std::path::{Path, PathBuf};

use bevy::math::UVec2;
use bevy_fractal_flames::{Artwork, Backend, FlameFile, Variations, limits};
use clap::{Args, ValueEnum};

use crate::Result;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum BackendName {
    /// A real GPU if there is one, else the CPU
    Auto,
    /// Any graphics adapter, software ones included
    Gpu,
    /// SIMD on all cores; needs no driver
    Cpu,
}

impl From<BackendName> for Backend {
    fn from(name: BackendName) -> Self {
        match name {
            BackendName::Auto => Self::Auto,
            BackendName::Gpu => Self::Gpu,
            BackendName::Cpu => Self::Cpu,
        }
    }
}

#[derive(Args, Clone)]
pub struct Common {
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Where the work runs
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
    /// Threads for the CPU back end [default: all cores]
    #[arg(long, value_name = "N", value_parser = count::<1024>)]
    pub threads: Option<u64>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// A whole number from 1 to `MOST`, which may be written like `1e6`.
pub fn count<const MOST: u64>(text: &str) -> Result<u64, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(value) if value > MOST as f64 => Err(format!("it is past the limit of {MOST}")),
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => Err("it must be a whole number, at least 1, such as 24 or 1e6".into()),
    }
}

#[derive(Clone, Copy)]
pub enum Size {
    LongSide(u32),
    Exact(UVec2),
}

pub fn size(text: &str) -> Result<Size, String> {
    let side = |text: &str| count::<{ limits::PICTURE_SIDE }>(text).map(|side| side as u32);
    match text.split_once(['x', 'X', '×']) {
        Some((width, height)) => Ok(Size::Exact(UVec2::new(side(width)?, side(height)?))),
        None => side(text).map(Size::LongSide),
    }
}

/// Composition number `index` of a file, checked against the variations that we have.
pub fn load_artwork(path: &Path, index: usize) -> Result<Artwork> {
    let artworks = FlameFile::load(path)?.artworks;
    let count = artworks.len();
    let missing =
        || format!("{}: there is no flame {index}; the file holds {count}, counted from 0", path.display());
    let artwork = artworks.into_iter().nth(index).ok_or_else(missing)?;
    Variations::default().check(&artwork).map_err(|error| error.in_file(path))?;
    Ok(artwork)
}

/// `name` in the current folder, with another ending.
pub fn beside(name: &Path, ending: &str) -> PathBuf {
    let stem = Path::new(name.file_stem().unwrap_or_default());
    let mut name = if stem.extension().is_some_and(|inner| inner == "flame") {
        stem.with_extension("")
    } else {
        stem.to_owned()
    }
    .into_os_string();
    name.push(ending);
    name.into()
}

/// Fails now, not after the work, if `path` cannot be written.
pub fn check_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if path.is_dir() {
        return Err(format!("{}: this is a folder; give the name of a file", path.display()).into());
    }
    tempfile::tempfile_in(folder)
        .map_err(|error| format!("{}: cannot write in its folder: {}", path.display(), error.kind()))?;
    Ok(())
}

/// Like [`check_writable`], for a picture, whose name must say its format.
pub fn check_picture_name(path: &Path) -> Result<()> {
    if !image::ImageFormat::from_path(path).is_ok_and(|format| format.writing_enabled()) {
        return Err(format!(
            "{}: the name must end in .png, .jpg, .webp, .gif, .tiff or .bmp",
            path.display()
        )
        .into());
    }
    check_writable(path)
}
