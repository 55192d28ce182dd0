//! Reading flame files, and naming and checking the files to write.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use fractal_flames_engine::format::format_to_write;
use fractal_flames_engine::{Artwork, FlameFile, Variations};

use crate::Result;

/// The built-in variations, and those of the files that have been read.
pub fn variations() -> MutexGuard<'static, Variations> {
    static KNOWN: LazyLock<Mutex<Variations>> = LazyLock::new(Mutex::default);
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file of these compositions, with the variations that they need.
pub fn flame_file(artworks: impl IntoIterator<Item = Artwork>) -> FlameFile {
    FlameFile::new(artworks).with_variations(&variations())
}

pub fn warn(path: &Path, warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
}

/// A file, or only its entry number `index`: shapes are counted after compositions. It prints the
/// warnings about what it returns.
pub fn load(path: &Path, index: Option<usize>) -> Result<FlameFile> {
    let mut file = FlameFile::load(path)?;
    file.register(&mut variations()).map_err(|error| error.in_file(path))?;
    let warnings = std::mem::take(&mut file.warnings);
    let Some(index) = index else {
        warn(path, warnings);
        return Ok(file);
    };
    let count = file.artworks.len() + file.shapes.len();
    if index >= count {
        let cause = format!("there is no flame {index}; the file holds {count}, counted from 0");
        return Err(format!("{}: {cause}", path.display()).into());
    }
    let shape = index.checked_sub(file.artworks.len()).map(|index| file.shapes.swap_remove(index));
    // A warning about a flame that was read starts with its index.
    let subject =
        |warning: &str| warning.strip_prefix("flame ")?.split([' ', ',', ':']).next()?.parse::<usize>().ok();
    warn(
        path,
        warnings.into_iter().filter(|warning| subject(warning).is_none_or(|subject| subject == index)),
    );
    Ok(flame_file(file.artworks.into_iter().nth(index)).with_shapes(shape))
}

/// The file and the index in `FILE#N`. A file that really has such a name is taken whole.
pub fn numbered(path: &Path) -> (&Path, Option<usize>) {
    let parts = path.to_str().and_then(|path| path.rsplit_once('#')).filter(|_| !path.exists());
    let picked = parts.and_then(|(file, index)| Some((Path::new(file), index.parse().ok()?)));
    picked.map_or((path, None), |(file, index)| (file, Some(index)))
}

/// All flames of a file, or the one that a `#` and a number name.
pub fn keyframes(path: &Path) -> Result<FlameFile> {
    let (file, index) = numbered(path);
    let keys = load(file, index)?;
    keys.artworks.iter().try_for_each(|key| variations().check(key)).map_err(|error| error.in_file(file))?;
    Ok(keys)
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

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Fails now, not after the work, if `path` cannot be written.
pub fn check_writable(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(format!("{}: this is a folder; give the name of a file", path.display()).into());
    }
    tempfile::tempfile_in(folder_of(path))
        .map_err(|error| format!("{}: cannot write in its folder: {}", path.display(), error.kind()))?;
    Ok(())
}

/// Whether two names lead to one file.
pub fn is_same(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// Like [`check_writable`], for a picture, whose name must say its format.
pub fn check_picture_name(path: &Path) -> Result<()> {
    format_to_write(path).map_err(|error| error.in_file(path))?;
    check_writable(path)
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let last = |ending: &&str| ending.rsplit('.').next().unwrap_or_default().to_owned();
    endings
        .iter()
        .map(last)
        .any(|ending| path.extension().is_some_and(|its| its.eq_ignore_ascii_case(ending)))
}

/// Like [`check_writable`], for a name that must say its format by one of these endings.
pub fn check_name(path: &Path, endings: &[&str]) -> Result<()> {
    match endings.split_last().filter(|_| !has_ending(path, endings)) {
        Some((last, others)) => {
            Err(format!("{}: the name must end in {} or {last}", path.display(), others.join(", ")).into())
        }
        None => check_writable(path),
    }
}

pub fn check_flame_name(path: &Path) -> Result<()> {
    check_name(path, &[".flame.ron", ".flame", ".flam3"])
}
