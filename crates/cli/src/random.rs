//! `flames random`: make a pack of random flames, or of children of two.

use std::path::{Path, PathBuf};
use std::time::Instant;

use bevy_math::UVec2;
use clap::Args;
use fractal_flames_engine::{Artwork, FlameError};
use image::RgbaImage;
use rayon::prelude::*;

use crate::arguments::{Common, count};
use crate::changes::Changes;
use crate::overwrite::FileList;
use crate::runner::{Runner, progress_bar};
use crate::saving::{self, Saving};
use crate::{Build, Result, files, pixels, print, usage};

/// The sheet of so many is 10,000 pixels wide.
const MOST_FLAMES: u64 = 1000;
/// The side of each picture of the contact sheet, and its samples per pixel.
const TILE_SIDE: u32 = 320;
const TILE_QUALITY: f32 = 100.0;

#[derive(Args)]
pub struct Random {
    /// The pack to write: .flame.ron, or flam3's .flame [default: random.flame.ron, unless that exists]
    #[arg(short, long, value_name = "PACK")]
    output: Option<PathBuf>,
    /// Flames to make. Their own seeds count up from --seed times this
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = count::<MOST_FLAMES>)]
    count: u64,
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help = kind_help())]
    kind: Vec<String>,
    /// Make children of these two flames, each FILE or FILE#N
    #[arg(long, num_args = 2, value_names = ["A", "B"], conflicts_with = "kind", action = clap::ArgAction::Set)]
    breed: Vec<PathBuf>,
    /// Also draw their contact sheet, row by row
    #[arg(long, value_name = "PICTURE")]
    image: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    saving: Saving,
    #[command(flatten)]
    common: Common,
}

fn kind_help() -> String {
    let kinds = Artwork::random_kinds().collect::<Vec<_>>().join(", ");
    format!("The kinds to take in turn [default: all]: {kinds}")
}

fn parent(name: &Path) -> Result<Artwork> {
    files::artwork(files::load_one(name, None, "")?, name)
}

impl Random {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        let output = self.output.clone().unwrap_or_else(|| "random.flame.ron".into());
        if self.output.is_none() && output.exists() {
            return Err(format!("{} exists; name the pack to write with -o", output.display()).into());
        }
        files::check_flame_name(&output)?;
        self.image.as_deref().map(files::check_picture_name).transpose()?;
        self.changes
            .list_inputs(FileList::default().reads_flames("the file that holds a parent", &self.breed))
            .writes("-o", [&output])
            .writes("--image", &self.image)
            .prints_json(self.common.json)
            .check()?;
        let mut runner = self.image.as_ref().map(|_| Runner::new(build, &self.common.machine)).transpose()?;
        let started = Instant::now();
        let mut artworks = self.artworks()?;
        self.changes.apply(&mut artworks, &mut [])?;
        let pack = files::flame_file(artworks);
        saving::save_or_rescue(&pack, &output)?;
        if let Some((image, runner)) = self.image.as_ref().zip(runner.as_mut()) {
            let mut shown = pack.artworks.clone();
            if files::has_ending(image, &["jpg", "jpeg"]) {
                saving::make_opaque(&mut shown, image);
            }
            self.saving.save(&self.sheet(&shown, runner)?.into(), &pack, image)?;
            say!("saved {}", image.display());
        }
        let flames = pack.artworks.iter().flat_map(|artwork| &artwork.flames);
        let report = serde_json::json!({
            "names": flames.map(|flame| &flame.name).collect::<Vec<_>>(),
            "backend": runner.map(|runner| runner.backend_name()),
            "seconds": started.elapsed().as_secs_f32(),
        });
        if self.common.json { print(report) } else { Ok(()) }
    }

    fn artworks(&self) -> Result<Vec<Artwork>> {
        let parents = self.breed.iter().map(|name| parent(name)).collect::<Result<Vec<_>>>()?;
        // Also one that --count does not reach.
        let is_known = |name: &&String| Artwork::random_kinds().any(|kind| kind.eq_ignore_ascii_case(name));
        if let Some(unknown) = self.kind.iter().find(|name| !is_known(name)) {
            Artwork::random(Some(unknown), 0).map_err(usage)?;
        }
        let (variations, bar) = (files::variations().clone(), progress_bar("making"));
        bar.set_length(self.count);
        let make = |index: u64| {
            // So that the packs of two seeds share no flame.
            let seed = self.common.seed.wrapping_mul(self.count).wrapping_add(index);
            let artwork = match &parents[..] {
                [first, second] => first.breed_with(second, seed, &variations),
                _ => Artwork::random(self.kind.iter().cycle().nth(index as usize).map(String::as_str), seed),
            };
            bar.inc(1);
            artwork
        };
        Ok((0..self.count).into_par_iter().map(make).collect::<Result<_, FlameError>>()?)
    }

    fn sheet(&self, artworks: &[Artwork], runner: &mut Runner) -> Result<RgbaImage> {
        let count = artworks.len();
        let draw = |(index, artwork): (usize, &Artwork)| {
            let mut tile = artwork.clone().resized(UVec2::splat(TILE_SIDE));
            tile.composition.quality = TILE_QUALITY;
            runner.draw(tile, self.common.seed, &format!("drawing {} of {count}", index + 1))
        };
        let pictures = artworks.iter().enumerate().map(draw).collect::<Result<Vec<_>>>()?;
        // Full rows, if a sheet that is a little wider than a square has them.
        let square = (count as f32).sqrt().ceil() as usize;
        let columns = (square..=square * 3 / 2).find(|&columns| count.is_multiple_of(columns));
        Ok(pixels::in_columns(&pictures, columns.unwrap_or(square)))
    }
}
