//! `flames fit`: learn a flame from a picture.

use std::path::PathBuf;

use clap::Args;
use fractal_flames_engine::format::load_picture;
use fractal_flames_engine::learn::{LearnSettings, Target};
use fractal_flames_engine::{Artwork, FileKind, LearnProgress, PictureDepth, Tone};
use image::RgbaImage;

use crate::arguments::{Common, count};
use crate::checkpoints::Resuming;
use crate::interrupt;
use crate::learning::{Learning, SIZE};
use crate::pixels::{self, Scorer};
use crate::runner::{Runner, Still};
use crate::saving::Saving;
use crate::{Build, Result, exact, families, files, fit_shape, print, usage};

/// Samples a pixel for a picture that is only scored. Scoring averages 16 pixels, so few will do.
const SCORING_QUALITY: f32 = 40.0;
/// The long side of each picture of a contact sheet.
const SHEET_SIZE: u32 = 400;

#[derive(Args)]
pub struct Fit {
    /// The picture or the mesh to learn. Of several pictures, each is learned from the last, for `flames animate`
    #[arg(required = true, value_name = "TARGET")]
    targets: Vec<PathBuf>,
    /// The flame file to write [default: the picture's name, ending in .flame.ron]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Learn this many seeds in turn. The file holds them all, and --image is their contact sheet
    #[arg(long, value_name = "N", value_parser = count::<64>, default_value = "1")]
    seeds: u64,
    /// Also draw the result to this picture
    #[arg(long, value_name = "PICTURE")]
    image: Option<PathBuf>,
    #[command(flatten)]
    saving: Saving,
    #[command(flatten)]
    resuming: Resuming,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    learning: Learning,
}

/// What one seed, or one picture of a sequence, gave.
struct Outcome {
    /// What the next picture of a sequence goes on from, and what is saved.
    learned: Artwork,
    artwork: Artwork,
    progress: LearnProgress,
    psnr: f32,
}

impl Fit {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        let (first_target, is_sequence) = (&self.targets[0], self.targets.len() > 1);
        if is_sequence && self.seeds > 1 {
            return Err(usage("--seeds takes one picture, not a sequence"));
        }
        let output = self.output.clone().unwrap_or_else(|| files::beside(first_target, ".flame.ron"));
        files::check_flame_name(&output)?;
        self.image.as_deref().map(files::check_picture_name).transpose()?;
        if self.learning.families.is_shape() || FileKind::of(first_target) == Some(FileKind::Mesh) {
            if is_sequence || self.seeds > 1 {
                return Err(usage("a shape is learned from one mesh, with one seed"));
            }
            return fit_shape::run(
                build,
                first_target,
                &output,
                self.image.as_deref().map(|path| (path, self.saving)),
                &self.learning,
                &self.common,
                &self.resuming,
            );
        }
        let mut first = Some(self.learning.start(self.common.seed)?);
        // A bad picture is named now, not after those before it are learned.
        self.targets[1..].iter().try_for_each(|path| load_picture(path).map(drop))?;
        let read = |path: &PathBuf| -> Result<(Scorer, Target)> {
            let picture = load_picture(path)?;
            let target = self.learning.target(&picture)?;
            if self.learning.is_exact() {
                target.check_not_blank().map_err(|error| error.in_file(path))?;
            }
            Ok((Scorer::new(&picture), target))
        };
        let (mut scorer, mut target) = read(first_target)?;
        let runs = self.targets.len().max(self.seeds as usize);
        let (mut checkpoints, saved) = self.resuming.open(&output)?;
        if saved.as_ref().is_some_and(|saved| !(1..=runs).contains(&saved.artworks.len())) {
            return Err(checkpoints.mismatch().into());
        }
        let saved = saved.unwrap_or_default();

        interrupt::catch_interrupts();
        let mut runner = Runner::new(build, &self.common.machine)?;
        let (mut outcomes, mut pictures, mut differences) =
            (Vec::<Outcome>::new(), Vec::<RgbaImage>::new(), Vec::new());
        for run in 0..runs {
            let seed = self.common.seed.wrapping_add(run as u64);
            let mut learn = self.learning.settings(seed);
            let start = match outcomes.last().filter(|_| is_sequence) {
                Some(last) => {
                    (scorer, target) = read(&self.targets[run])?;
                    learn.mobility = LearnSettings::SEQUENCE_MOBILITY;
                    last.learned.clone()
                }
                None => first.take().map_or_else(|| self.learning.start(seed), Ok)?,
            };
            let name =
                if is_sequence { self.targets[run].display().to_string() } else { format!("seed {seed}") };
            let file = |last: Option<Artwork>| {
                files::flame_file(outcomes.iter().map(|outcome| outcome.artwork.clone()).chain(last))
            };
            // A checkpoint holds the runs that had ended, and then the one that was under way.
            let (artwork, progress) = match saved.artworks.get(run..).unwrap_or_default() {
                [ended, _, ..] => (ended.clone(), LearnProgress::default()),
                under_way => {
                    learn.checkpoint = under_way.first().and(saved.checkpoint.clone());
                    let start = under_way.first().cloned().unwrap_or(start);
                    runner.learn(
                        start,
                        target.clone(),
                        learn,
                        &format!("learning, {name}"),
                        |progress, flames| {
                            checkpoints.keep(progress, || file(Some(flames.clone())));
                        },
                    )?
                }
            };
            let (learned, artwork) = (artwork.clone(), self.learning.finished(artwork)?);
            // Saved before anything else can go wrong.
            differences = file(Some(artwork.clone())).save(&output)?;
            let is_kept = self.image.is_some() && runs == 1;
            let picture = runner.draw(
                resized(&artwork, SIZE, (!is_kept).then_some(SCORING_QUALITY)),
                seed,
                "drawing",
            )?;
            let psnr = scorer.psnr(&picture);
            let LearnProgress { steps, seconds, .. } = progress;
            eprintln!(
                "{name}: {psnr:.2} dB after {steps} steps in {seconds:.1} s on the {}",
                runner.backend_name()
            );
            families::summaries(&artwork)
                .chain(exact::summary(&artwork, &progress))
                .for_each(|line| eprintln!("  {line}"));
            if is_kept {
                pictures.push(picture);
            } else if self.image.is_some() {
                let size =
                    pictures.first().map_or(artwork.composition.size_with_long_side(SHEET_SIZE), |first| {
                        first.dimensions().into()
                    });
                pictures.push(runner.draw(artwork.clone().resized(size), seed, "drawing")?);
            }
            outcomes.push(Outcome { learned, artwork, progress, psnr });
            if interrupt::is_interrupted() {
                break;
            }
        }
        files::warn(&output, differences);
        eprintln!("saved {}", output.display());
        checkpoints.close();
        if let Some(path) = &self.image {
            let picture = match &outcomes[..] {
                [only] if files::has_ending(path, &[".exr"]) => {
                    let still = Still::new(resized(&only.artwork, SIZE, None), self.common.seed);
                    runner.draw_with_bar(Still { depth: PictureDepth::Float, ..still }, "drawing")?
                }
                _ => pixels::contact_sheet(&pictures).into(),
            };
            let flames = files::flame_file(outcomes.iter().map(|outcome| outcome.artwork.clone()));
            self.saving.save(&picture, &flames, path)?;
            eprintln!("saved {}", path.display());
        }
        if self.common.json { report(&outcomes, runner.backend_name()) } else { Ok(()) }
    }
}

fn resized(artwork: &Artwork, long_side: u32, most_quality: Option<f32>) -> Artwork {
    let mut artwork = artwork.clone();
    let composition = &mut artwork.composition;
    composition.size = composition.size_with_long_side(long_side);
    // The paper's tone depends on the number of samples, so it is scored at the file's own.
    if artwork.flames.iter().all(|flame| matches!(flame.tone, Tone::Density(_))) {
        composition.quality = composition.quality.min(most_quality.unwrap_or(f32::MAX));
    }
    artwork
}

/// Prints the figures of the best run.
fn report(outcomes: &[Outcome], backend: &str) -> Result<()> {
    let best = outcomes.iter().enumerate().max_by(|a, b| a.1.psnr.total_cmp(&b.1.psnr));
    let (index, Outcome { artwork, progress, psnr, .. }) = best.ok_or("nothing was learned")?;
    let mut report = serde_json::json!({
        "backend": backend,
        "steps": progress.steps,
        "seconds": progress.seconds,
        "seconds_per_step": progress.seconds_per_step,
        "psnr": psnr,
        "index": index,
        "scores": outcomes.iter().map(|outcome| outcome.psnr).collect::<Vec<_>>(),
    });
    families::describe(artwork)
        .into_iter()
        .chain(exact::describe(artwork, progress))
        .for_each(|(key, value)| report[key] = value);
    print(report)
}
