//! The flags that change flames as they are read or made: `--palette`, and then `--set`.

use std::path::{Path, PathBuf};

use clap::Args;
use fractal_flames_engine::format::splits;
use fractal_flames_engine::{Artwork, FileKind, Gradient, Palette, Shape};

use crate::assignments::Assignments;
use crate::overwrite::FileList;
use crate::{Result, files, refuse_if, stdio};

#[derive(Args)]
pub struct Changes {
    /// Replace the flames' palettes by a built-in gradient, by a picture's colours, or by one from a .ugr, .gradient or .map file: its first, its N'th from 0, or the one of that name
    #[arg(long, value_name = "NAME|PICTURE|FILE[#N|#NAME]")]
    pub palette: Option<PathBuf>,
    #[command(flatten)]
    pub assignments: Assignments,
}

impl Changes {
    pub fn apply(&self, artworks: &mut [Artwork], shapes: &mut [Shape]) -> Result<()> {
        self.recolor(artworks)?;
        self.assignments.apply(artworks, shapes, false)
    }

    /// Adds the file that `--palette` names, if it names one.
    pub fn list_inputs(&self, list: FileList) -> FileList {
        list.reads("the --palette", self.palette.iter().map(|name| split(name).0).filter(|file| exists(file)))
    }

    /// Changes the colours of each flame that has a palette.
    fn recolor(&self, artworks: &mut [Artwork]) -> Result<()> {
        let Some(path) = &self.palette else { return Ok(()) };
        let colors = chosen(path)?.colors;
        let flames = artworks.iter_mut().flat_map(|artwork| &mut artwork.flames);
        let palettes: Vec<&mut Palette> = flames.filter_map(|flame| flame.palette.as_mut()).collect();
        refuse_if(palettes.is_empty(), "--palette is for flames that have a palette, and none of these has")?;
        palettes.into_iter().for_each(|palette| palette.colors.clone_from(&colors));
        Ok(())
    }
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

fn chosen(path: &Path) -> Result<Palette> {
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
