//! The flags that paint with copies of a motif.

use std::path::Path;

use clap::Args;
use fractal_flames_engine::{Artwork, Flame, limits, motifs};

use crate::arguments::count;
use crate::{Result, files, usage};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Motifs")]
pub struct Motifs {
    #[arg(long, value_name = "NAME|auto|random[:KIND]|FILE[#N]", value_delimiter = ',', help = help(),
        conflicts_with_all = ["init", "layers", "generators", "variations"])]
    motif: Vec<String>,
    /// Copies, of all motifs together [default: 240; fewer for a subject on a plain ground]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::COPIES }>, requires = "motif")]
    copies: Option<u64>,
    /// Learn the motif's own numbers too, gently
    #[arg(long)]
    learn_motif: bool,
}

fn help() -> String {
    let names = Flame::motif_names().collect::<Vec<_>>().join(", ");
    format!(
        "Paint with copies of a flame: one from a file, `auto` to try each built-in one, `random` for one that --seed decides, or one of {names}. Several are mixed"
    )
}

/// The flame that a value of `--motif` names.
fn flame(name: &str, seed: u64) -> Result<Flame> {
    if name.eq_ignore_ascii_case("auto") {
        return Ok(Flame::auto_motif());
    }
    let (word, kind) = name.split_once(':').map_or((name, None), |(word, kind)| (word, Some(kind)));
    if word.eq_ignore_ascii_case("random") && !Path::new(name).is_file() {
        let artwork = Artwork::random(kind, seed).map_err(|error| usage(error.to_string()))?;
        return Ok(artwork.flames.into_iter().next().unwrap_or_default());
    }
    let built_in = Flame::motif(name);
    if built_in.is_ok() || !(name.contains(['.', '/', '\\', '#']) || Path::new(name).is_file()) {
        return built_in.map_err(|error| usage(error.to_string()));
    }
    let (path, index) = files::numbered(Path::new(name));
    let artwork = files::artwork(files::load(path, Some(index.unwrap_or(0)))?, path)?;
    let layers = artwork.flames.len();
    let flame = artwork.flames.into_iter().find(|flame| flame.figure.is_none());
    let mut flame = flame.ok_or_else(|| format!("{name}: there is no flame in it to be a motif"))?;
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
    /// A layer for each motif, or none.
    pub fn layers(&self, seed: u64) -> Result<Vec<Flame>> {
        let (copies, count) = (self.copies.map(|copies| copies as usize), self.motif.len());
        if let Some(copies) = copies.filter(|&copies| copies < count) {
            return Err(usage(format!("--copies is {copies}, which is fewer than the {count} motifs")));
        }
        let layer = |(index, name): (usize, &String)| {
            let flame = flame(name.trim(), seed.wrapping_add(index as u64))?;
            Ok(match copies {
                Some(copies) => flame.with_copies((copies + index) / count),
                None => flame.into_motif(),
            })
        };
        self.motif.iter().enumerate().map(layer).collect()
    }

    /// Applies `--learn-motif`, also to flames from `--init`.
    pub fn set_learning(&self, flames: &mut [Flame]) -> Result<()> {
        if self.learn_motif && flames.iter().all(|flame| flame.copies.is_empty()) {
            return Err(usage("--learn-motif needs --motif, or an --init file that has one"));
        }
        let motifs = flames.iter_mut().filter(|flame| !flame.copies.is_empty());
        motifs.for_each(|flame| flame.motif.is_learned = self.learn_motif);
        Ok(())
    }
}
