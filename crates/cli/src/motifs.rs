//! The flags that paint with copies of a motif.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::Args;
use fractal_flames_engine::format::{most_copies_for_flam3, splits};
use fractal_flames_engine::{Artwork, Flame, FlameFile, Motif, limits, motifs};

use crate::arguments::count;
use crate::{Result, files, refuse_if, stdio, usage};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Motifs")]
pub struct Motifs {
    #[arg(long, value_name = "NAME|auto|random[:KIND]|FILE[#N]", help = help(),
        conflicts_with_all = ["init", "layers", "generators", "variations"])]
    motif: Vec<PathBuf>,
    /// Copies, of all motifs together [default: as many as there is time to learn]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::COPIES }>, requires = "motif")]
    copies: Option<u64>,
    /// Learn the motif's own numbers too, gently
    #[arg(long)]
    learn_motif: bool,
}

fn help() -> String {
    let names = Flame::motif_names().collect::<Vec<_>>().join(", ");
    format!(
        "Paint with copies of a flame: one from a file, `auto` to try each built-in one, `random` for one that --seed decides, or one of {names}. Several, with commas between, are mixed"
    )
}

fn is_file(name: &OsStr) -> bool {
    FlameFile::split_index(Path::new(name)).0.is_file()
}

/// The motifs in one value of `--motif`. Commas part them, unless they are in the name of a file that exists.
fn entries(mut value: &OsStr) -> Vec<&Path> {
    let mut entries = Vec::new();
    loop {
        let cut =
            || splits(value, b',').rev().find(|(first, _)| is_file(first)).or(splits(value, b',').next());
        let (entry, rest) = if is_file(value) { None } else { cut() }.unzip();
        let entry = entry.unwrap_or(value);
        entries.push(
            entry
                .to_str()
                .filter(|_| !is_file(entry))
                .map_or(Path::new(entry), |text| Path::new(text.trim())),
        );
        let Some(rest) = rest else { return entries };
        value = rest;
    }
}

/// Whether an entry is read from a file. The name of a built-in motif wins over a file's.
fn names_a_file(entry: &Path) -> bool {
    let name = entry.to_string_lossy();
    let is_built_in = name.eq_ignore_ascii_case("auto") || Flame::motif(&name).is_ok();
    !is_built_in && (name.contains(['.', '/', '\\', '#']) || entry.is_file() || stdio::is_standard(entry))
}

/// The flame that an entry of `--motif` names.
fn flame(entry: &Path, seed: u64) -> Result<Flame> {
    if names_a_file(entry) {
        return read(entry);
    }
    let name = &*entry.to_string_lossy();
    if name.eq_ignore_ascii_case("auto") {
        return Ok(Flame::auto_motif());
    }
    let (word, kind) = name.split_once(':').map_or((name, None), |(word, kind)| (word, Some(kind)));
    if word.eq_ignore_ascii_case("random") {
        let artwork = Artwork::random(kind, seed).map_err(usage)?;
        return Ok(artwork.flames.into_iter().next().unwrap_or_default());
    }
    Flame::motif(name).map_err(usage)
}

fn read(name: &Path) -> Result<Flame> {
    let path = FlameFile::split_index(name).0;
    let artwork = files::artwork(files::load_one(name, None, "")?, path)?;
    let layers = artwork.flames.len();
    let flame = artwork.flames.into_iter().find(|flame| flame.figure.is_none());
    let mut flame =
        flame.ok_or_else(|| format!("{}: there is no flame in it to be a motif", name.display()))?;
    files::warn(path, (layers > 1).then(|| format!("of its {layers} layers, the lowest flame is the motif")));
    if flame.name.is_empty() {
        flame.name = files::beside(path, "").to_string_lossy().into();
    }
    // The artist's locks were for another job.
    flame.locks = Default::default();
    flame.all_generators_mut().for_each(|generator| generator.locks = Default::default());
    motifs::frame(&flame.clone().with_copies(1), &files::variations())
        .map_err(|error| error.in_file(name))?;
    Ok(flame)
}

impl Motifs {
    /// From the values of `--motif` and `--copies`, for a command that has flags of its own by those names.
    pub fn new(motif: Vec<PathBuf>, copies: Option<u64>) -> Self {
        Self { motif, copies, learn_motif: false }
    }

    fn entries(&self) -> impl Iterator<Item = &Path> {
        self.motif.iter().flat_map(|value| entries(value.as_os_str()))
    }

    /// The entries that are `FILE` or `FILE#N`.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.entries().filter(|entry| names_a_file(entry))
    }

    /// A layer for each motif, or none.
    pub fn layers(&self, seed: u64) -> Result<Vec<Flame>> {
        let (copies, count) = (self.copies.map(|copies| copies as usize), self.entries().count());
        if let Some(copies) = copies.filter(|&copies| copies < count) {
            return Err(usage(format!("--copies is {copies}, which is fewer than the {count} motifs")));
        }
        let layer = |(index, name): (usize, &Path)| {
            let flame = flame(name, seed.wrapping_add(index as u64))?;
            Ok(match copies {
                Some(copies) => flame.with_copies((copies + index) / count),
                None => flame.into_motif(),
            })
        };
        self.entries().enumerate().map(layer).collect()
    }

    /// Applies `--learn-motif`, also to flames from `--init`.
    pub fn set_learning(&self, flames: &mut [Flame]) -> Result<()> {
        let cause = "--learn-motif needs --motif, or an --init file that has one";
        refuse_if(self.learn_motif && flames.iter().all(|flame| flame.copies.is_empty()), cause)?;
        let motifs = flames.iter_mut().filter(|flame| !flame.copies.is_empty());
        motifs.for_each(|flame| flame.motif.is_learned = self.learn_motif);
        Ok(())
    }
}

/// If learning is free to choose the number of a layer's copies, this gives it a number that suits flam3.
///
/// The table of transitions grows with the square of that. At about 300 copies it passes 1 MiB, and some programs
/// then refuse the PNG in which flam3 embeds it.
pub fn limit_to_flam3(flame: &mut Flame) {
    if flame.motif.has_free_count() {
        let count = most_copies_for_flam3(flame).min(Motif::DEFAULT_COPIES);
        *flame = std::mem::take(flame).with_copies(count);
    }
}
