//! Saving flames and pictures.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use clap::Args;
use fractal_flames_engine::format::check_copies_fit_flam3;
use fractal_flames_engine::format::{save_picture, write_picture};
use fractal_flames_engine::{Artwork, FlameFile};
use image::{DynamicImage, ImageFormat};

use crate::{Result, backdrop, files, stdio};

#[derive(Args, Clone, Copy)]
pub struct Saving {
    /// Do not embed the flame in a PNG. An embedded flame lets the PNG open as a flame file
    #[arg(long)]
    no_flame: bool,
}

impl Saving {
    pub fn save(self, picture: &DynamicImage, flames: &FlameFile, path: &Path) -> Result<()> {
        if !stdio::is_standard(path) {
            return Ok(if self.no_flame {
                save_picture(picture, path)
            } else {
                flames.save_picture(picture, path)
            }?);
        }
        let (mut png, ron) =
            (Cursor::new(Vec::new()), (!self.no_flame).then(|| flames.to_ron()).transpose()?);
        write_picture(picture, ImageFormat::Png, ron.as_deref(), &mut png)?;
        stdio::write(&png.get_ref()[..])
    }
}

/// For an `output` that cannot be transparent: lays the artworks over a ground on which they show, and says so.
/// Returns whether any needed one.
pub fn make_opaque(artworks: &mut [Artwork], output: &Path) -> bool {
    let Some(ground) = backdrop::choose_ground(artworks, output) else { return false };
    artworks.iter_mut().for_each(|artwork| ground.put_under(artwork));
    true
}

/// Writes a flame file, and says so.
pub fn save_flames(file: &FlameFile, path: &Path) -> Result<()> {
    if stdio::is_standard(path) {
        return stdio::write(file.to_ron()?.as_bytes());
    }
    files::warn(path, file.save(path)?);
    say!("saved {}", path.display());
    Ok(())
}

/// Refuses now what could not be saved under this name once it is learned. `start` has the same structure.
pub fn check_savable(start: &Artwork, path: &Path) -> Result<()> {
    if is_flam3(path) {
        let copies_fit = start.flames.iter().try_for_each(check_copies_fit_flam3);
        copies_fit.map_err(|error| format!("{}: {error}; a .flame.ron can hold it", path.display()))?;
        files::flame_file([start.clone()]).text_for(path)?;
    }
    Ok(())
}

/// Like [`save_flames`], for a result that took long. If that fails, it is kept as a `.flame.ron`: beside its name,
/// or else wherever there is room. The error then says where.
pub fn save_or_rescue(file: &FlameFile, path: &Path) -> Result<()> {
    let Err(error) = save_flames(file, path) else { return Ok(()) };
    let name = files::beside(if stdio::is_standard(path) { Path::new("result") } else { path }, ".flame.ron");
    let places: [PathBuf; 3] = [path.with_file_name(&name), name.clone(), std::env::temp_dir().join(&name)];
    let mut free = places.iter().map(|place| files::unused(place, "rescued"));
    match free.find(|place| file.save(place).is_ok()) {
        Some(place) => Err(format!("{error}; the result is kept as {}", place.display()).into()),
        None => Err(error),
    }
}

/// Whether flames are saved under this name as flam3's XML.
pub fn is_flam3(path: &Path) -> bool {
    files::has_ending(path, &["flame", "flam3"])
}
