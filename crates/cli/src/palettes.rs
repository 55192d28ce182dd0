//! What `--palette` may name: colours, a built-in gradient, a picture, or a palette in a file.

use std::path::Path;

use bevy_color::prelude::*;
use fractal_flames_engine::format::splits;
use fractal_flames_engine::{ColorStop, FileKind, Gradient, Palette};

use crate::overwrite::FileList;
use crate::{Result, files, stdio, usage};

pub const VALUE_NAME: &str = "#RRGGBB,...|NAME|PICTURE|FILE[#N|#NAME]";

/// Adds the file that the flag names, if it names one.
pub fn list_input(flag: Option<&Path>, list: FileList) -> FileList {
    list.reads("the --palette", flag.iter().map(|name| split(name).0).filter(|file| exists(file)))
}

/// The colours that the flag names, and none between them.
pub fn colors(flag: &Path) -> Result<Palette> {
    let Some(colors) = listed(flag)? else { return named(flag) };
    // A palette needs two colours, which may be the same.
    Ok(Palette::new(
        colors.iter().cycle().take(colors.len().max(2)).map(|color| color.to_f32_array_no_alpha()),
    ))
}

/// Like [`colors`], but a list is the stops of a gradient.
pub fn gradient(flag: &Path) -> Result<Palette> {
    let Some(colors) = listed(flag)? else { return named(flag) };
    let spans = (colors.len() - 1).max(1) as f32;
    Ok(Gradient::new(
        colors.into_iter().enumerate().map(|(index, color)| ColorStop::new(index as f32 / spans, color)),
    )
    .palette())
}

/// The colours of a list such as `#1b1035,#f4c95d`, if it is one. The name of a file that exists is not.
fn listed(flag: &Path) -> Result<Option<Vec<Srgba>>> {
    let text = flag.to_string_lossy();
    let entries = || text.split([',', ' ']).filter(|entry| !entry.is_empty());
    let is_color = |entry: &str| entry.starts_with('#') || (entry.len() == 6 && Srgba::hex(entry).is_ok());
    if exists(split(flag).0) || !entries().any(is_color) {
        return Ok(None);
    }
    let color = |entry: &str| {
        Srgba::hex(entry)
            .map_err(|_| usage(format!("--palette: `{entry}` is not a colour such as '#f4c95d'")))
    };
    entries().map(color).collect::<Result<_>>().map(Some)
}

fn exists(file: &Path) -> bool {
    stdio::is_standard(file) || file.exists()
}

/// The file and the choice in `FILE#CHOICE`. Either may have a `#` of its own.
fn split(path: &Path) -> (&Path, &str) {
    let mut ways =
        splits(path.as_os_str(), b'#').filter_map(|(file, choice)| Some((Path::new(file), choice.to_str()?)));
    ways.rfind(|(file, _)| !exists(path) && exists(file)).unwrap_or((path, "0"))
}

/// The gradient of this name, in any case, and with or without its spaces.
fn built_in(name: &str) -> Result<Palette> {
    let plain = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let library = Gradient::library();
    let found = library.iter().find(|gradient| plain(&gradient.name) == plain(name));
    found.map(Gradient::palette).ok_or_else(|| {
        let names: Vec<&str> = library.iter().map(|gradient| gradient.name.as_str()).collect();
        format!("{name}: there is no such file or gradient; the built-in gradients are {}", names.join(", "))
            .into()
    })
}

fn named(path: &Path) -> Result<Palette> {
    let (file, choice) = split(path);
    if !exists(file) && file.extension().is_none() && file.components().count() == 1 {
        return built_in(&path.to_string_lossy());
    }
    if files::kind(path)? == Some(FileKind::Picture) {
        let gradient = Gradient::from_pixels(&files::picture(path)?).map_err(|error| error.in_file(path))?;
        return Ok(gradient.palette());
    }
    let mut all = stdio::read(file, |path| Palette::load_all(path))?;
    // Gradients are often named `01`, `02` and so on. Such a name is not an index.
    let index =
        choice.parse::<usize>().ok().filter(|&index| index.to_string() == choice && index < all.len());
    let index = index
        .or_else(|| all.iter().position(|named| named.name == choice))
        .or_else(|| all.iter().position(|named| named.name.eq_ignore_ascii_case(choice)));
    let Some(index) = index else {
        const LISTED: usize = 5;
        let names: Vec<String> = all.iter().take(LISTED).map(|named| format!("{:?}", named.name)).collect();
        let (file, count, more) = (file.display(), all.len(), if all.len() > LISTED { ", …" } else { "" });
        let held = format!("the file holds {count}, counted from 0: {}{more}", names.join(", "));
        return Err(format!("{file}: there is no palette {choice:?}; {held}").into());
    };
    Ok(all.swap_remove(index).palette)
}
