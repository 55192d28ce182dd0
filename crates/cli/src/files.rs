//! Reading the inputs of commands, and naming and checking the files to write.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard};

use fractal_flames_engine::format::{VideoSource, check_writable, format_to_write, load_picture};
use fractal_flames_engine::plan::lock;
use fractal_flames_engine::{Artwork, FileKind, FlameFile, Variations};
use image::{ImageFormat, RgbaImage};

use crate::{Result, stdio, usage};

/// The built-in variations, and those of the files that have been read.
pub fn variations() -> MutexGuard<'static, Variations> {
    static KNOWN: LazyLock<Mutex<Variations>> = LazyLock::new(Mutex::default);
    lock(&KNOWN)
}

/// A file of these compositions, with the variations that they need.
pub fn flame_file(artworks: impl IntoIterator<Item = Artwork>) -> FlameFile {
    FlameFile::new(artworks).with_variations(&variations())
}

pub fn warn(path: &Path, warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| say!("warning: {}: {warning}", path.display()));
}

pub fn kind(name: &Path) -> Result<Option<FileKind>> {
    Ok(FileKind::of(stdio::real_path(name)?))
}

pub fn picture(name: &Path) -> Result<RgbaImage> {
    Ok(stdio::read(name, |path| load_picture(path))?)
}

/// A picture to learn. Of an animation that is its first frame, and any other video is refused.
pub fn target(name: &Path) -> Result<RgbaImage> {
    const ADVICE: &str = "to follow a video with flames, use `flames chase`";
    let is_video = VideoSource::is_video(&stdio::real_path(name)?);
    match picture(name) {
        Err(_) if is_video => {
            Err(format!("{}: this is a video, not a picture; {ADVICE}", name.display()).into())
        }
        outcome => outcome
            .inspect(|_| warn(name, is_video.then(|| format!("this learns its first frame; {ADVICE}")))),
    }
}

/// The file in a name, and the entry that `FILE#N` or else `--index` picks.
pub fn picked(name: &Path, index: Option<usize>) -> Result<(&Path, Option<usize>)> {
    match (FlameFile::split_index(name), index) {
        ((_, Some(named)), Some(index)) if named != index => {
            Err(usage(format!("{} and --index {index} pick different flames", name.display())))
        }
        ((path, named), index) => Ok((path, named.or(index))),
    }
}

fn read(path: &Path) -> Result<FlameFile> {
    let file = stdio::read(path, |path| FlameFile::load(path))?;
    file.register(&mut variations()).map_err(|error| error.in_file(path))?;
    Ok(file)
}

/// Prints the warnings about a file, or about one entry, and returns that.
fn select(mut file: FlameFile, path: &Path, index: Option<usize>) -> Result<FlameFile> {
    if let Some(index) = index {
        let entry = file.entry(index).map_err(|error| error.in_file(path))?;
        file = flame_file(entry.artworks).with_shapes(entry.shapes);
        file.warnings = entry.warnings;
    }
    warn(path, std::mem::take(&mut file.warnings));
    Ok(file)
}

/// A file, or only the entry that is [`picked`]. It prints the warnings about what it returns.
pub fn load(name: &Path, index: Option<usize>) -> Result<FlameFile> {
    let file = load_or_set(name, index)?;
    if file.entries() == 0 {
        return Err(format!(
            "{}: this is a set that only names other files, for `flames play`",
            name.display()
        )
        .into());
    }
    Ok(file)
}

/// Like [`load`], but it may also be a set that holds no flame of its own.
pub fn load_or_set(name: &Path, index: Option<usize>) -> Result<FlameFile> {
    let (path, index) = picked(name, index)?;
    select(read(path)?, path, index)
}

/// Like [`load`], for a command that takes one flame. If none is picked, it takes the first and says so, with
/// `other_ways` to choose.
pub fn load_one(name: &Path, index: Option<usize>, other_ways: &str) -> Result<FlameFile> {
    let (path, index) = picked(name, index)?;
    let file = read(path)?;
    if let (count @ 2.., None) = (file.entries(), index) {
        let (name, last) = (path.display(), count - 1);
        warn(
            path,
            [format!(
                "it holds {count} flames, and this takes the first; {name}#{last} is the last{other_ways}"
            )],
        );
    }
    select(file, path, index.or(Some(0)))
}

/// All flames of a file, or the one that a `#` and a number name.
pub fn keyframes(name: &Path) -> Result<FlameFile> {
    let keys = load(name, None)?;
    check_all(&keys, name).map(|()| keys)
}

/// Checks the flames of the file from `path` against the variations that we have.
pub fn check_all(file: &FlameFile, path: &Path) -> Result<()> {
    Ok(file
        .artworks
        .iter()
        .try_for_each(|key| variations().check(key))
        .map_err(|error| error.in_file(path))?)
}

/// The first composition of the file from `path`, checked against the variations that we have.
pub fn artwork(file: FlameFile, path: &Path) -> Result<Artwork> {
    let artwork = file.artworks.into_iter().next();
    let artwork =
        artwork.ok_or_else(|| format!("{}: this is a quaternion shape, not a flame", path.display()))?;
    variations().check(&artwork).map_err(|error| error.in_file(path))?;
    Ok(artwork)
}

/// `name` in the current folder, with another ending.
pub fn beside(name: &Path, ending: impl AsRef<OsStr>) -> PathBuf {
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

/// The output of a command that was given none. What comes from standard input goes to standard output.
pub fn default_output(input: &Path, ending: &str) -> PathBuf {
    if stdio::is_standard(input) { input.into() } else { beside(input, ending) }
}

/// `path` with `mark` before its ending, so that `a.flame.ron` gives `a{mark}.flame.ron`.
pub fn marked(path: &Path, mark: &str) -> PathBuf {
    let is_double =
        path.file_stem().is_some_and(|stem| Path::new(stem).extension().is_some_and(|its| its == "flame"));
    let mut name = beside(path, format!("{mark}{}", if is_double { ".flame" } else { "" })).into_os_string();
    name.extend(path.extension().into_iter().flat_map(|ending| [".".as_ref(), ending]));
    path.with_file_name(name)
}

/// `path` if nothing has that name yet. Else the first free one of `NAME.{word}.EXT`, `NAME.{word}-2.EXT` and so on.
pub fn unused(path: &Path, word: &str) -> PathBuf {
    let others = (1_u64..).map(|number| match number {
        1 => marked(path, &format!(".{word}")),
        _ => marked(path, &format!(".{word}-{number}")),
    });
    let is_free = |name: &PathBuf| stdio::is_standard(name) || name.symlink_metadata().is_err();
    std::iter::once(path.into()).chain(others).find(is_free).unwrap_or_default()
}

/// Where the work of an interrupted run goes. It never replaces a file, which may be a finished one.
pub fn fragment_name(output: &Path) -> PathBuf {
    unused(output, "partial")
}

/// The format that a picture's name asks for. It fails now, not after the work, if that cannot be written.
pub fn check_picture_name(path: &Path) -> Result<ImageFormat> {
    if stdio::is_standard(path) {
        return stdio::check_binary_output().map(|()| ImageFormat::Png);
    }
    let format = format_to_write(path).map_err(|error| error.in_file(path))?;
    Ok(check_writable(path).map(|()| format)?)
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let last = |ending: &&str| ending.rsplit('.').next().unwrap_or_default().to_owned();
    endings
        .iter()
        .map(last)
        .any(|ending| path.extension().is_some_and(|its| its.eq_ignore_ascii_case(ending)))
}

/// Fails now, not after the work, if `path` has none of these endings or cannot be written.
pub fn check_name(path: &Path, endings: &[&str]) -> Result<()> {
    match endings.split_last().filter(|_| !has_ending(path, endings)) {
        _ if stdio::is_standard(path) => Ok(()),
        Some((only, [])) => Err(format!("{}: the name must end in {only}", path.display()).into()),
        Some((last, others)) => {
            Err(format!("{}: the name must end in {} or {last}", path.display(), others.join(", ")).into())
        }
        None => Ok(check_writable(path)?),
    }
}

pub fn check_flame_name(path: &Path) -> Result<()> {
    check_name(path, &[".flame.ron", ".flame", ".flam3"])
}
