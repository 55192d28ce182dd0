//! `flames fit`: learn a flame from a picture.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use fractal_flames_engine::learn::{LearnSettings, Target};
use fractal_flames_engine::{Artwork, FileKind, FlameFile, LearnProgress, Palette, Tone};
use image::RgbaImage;

use crate::arguments::{Common, count, number_in};
use crate::checkpoints::Resuming;
use crate::effects::Effects;
use crate::fit_output::FitOutput;
use crate::learning::{Learning, SIZE};
use crate::pixels::{self, Scorer};
use crate::record::CommandLine;
use crate::runner::{Learned, Runner, Still};
use crate::saving::{self, Saving};
use crate::{
    Build, Result, counted, exact, families, files, fit_shape, interrupt, motifs, palettes, print, refuse_if,
};

/// Samples a pixel for a picture that is only scored. Scoring averages 16 pixels, so few will do.
const SCORING_QUALITY: f32 = 40.0;
/// The long side of each picture of a contact sheet.
const SHEET_SIZE: u32 = 400;
/// With `--until`, it learns for this many times as long as the last scoring took before it scores again.
const LEARNING_PER_SCORING: u32 = 3;

#[derive(Args)]
pub struct Fit {
    /// The picture or the mesh to learn. Of several pictures, each is learned from the last, for `flames animate`
    #[arg(required = true, value_name = "TARGET")]
    pub targets: Vec<PathBuf>,
    /// The flame file to write [default: the picture's name, ending in .flame.ron]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Learn this many seeds in turn. The file holds them all, and --image is their contact sheet
    #[arg(long, value_name = "N", value_parser = count::<64>, default_value = "1")]
    seeds: u64,
    /// Stop early, once the result scores this PSNR
    #[arg(long, value_name = "DB", value_parser = number_in(1.0, 99.0, "a number of decibels from 1 to 99"))]
    until: Option<f32>,
    /// Learn with these colours alone: a list, a built-in gradient, a picture's colours, or a palette from a .ugr, .gradient or .map file
    #[arg(long, value_name = palettes::VALUE_NAME)]
    pub palette: Option<PathBuf>,
    /// Also draw the result to this picture
    #[arg(long, value_name = "PICTURE")]
    pub image: Option<PathBuf>,
    #[command(flatten)]
    pub effects: Effects,
    #[command(flatten)]
    pub saving: Saving,
    #[command(flatten)]
    pub resuming: Resuming,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub learning: Learning,
}

/// What one seed, or one picture of a sequence, gave.
struct Outcome {
    /// What a checkpoint holds and the next picture of a sequence goes on from, and what is saved.
    learned: Artwork,
    artwork: Artwork,
    progress: LearnProgress,
    psnr: f32,
}

/// A picture to learn.
struct Subject {
    target: Target,
    scorer: Scorer,
}

/// The runs of one command.
struct Runs<'a> {
    fit: &'a Fit,
    palette: Option<Palette>,
    runner: Runner,
    output: FitOutput,
    /// The checkpoint to go on from. It holds the runs that had ended, and then the one that was under way.
    saved: FlameFile,
    outcomes: Vec<Outcome>,
    /// The picture that was scored last.
    picture: RgbaImage,
}

impl Fit {
    pub fn output(&self) -> PathBuf {
        self.output.clone().unwrap_or_else(|| files::default_output(&self.targets[0], ".flame.ron"))
    }

    pub fn names_output(&self) -> bool {
        self.output.is_some()
    }

    fn is_sequence(&self) -> bool {
        self.targets.len() > 1
    }

    fn run_count(&self) -> usize {
        self.targets.len().max(self.seeds as usize)
    }

    pub fn run(self, build: &dyn Build, line: &CommandLine) -> Result<()> {
        refuse_if(self.is_sequence() && self.seeds > 1, "--seeds takes one picture, not a sequence")?;
        files::check_flame_name(&self.output())?;
        self.image.as_deref().map(files::check_picture_name).transpose()?;
        if self.learning.families.is_shape() || files::kind(&self.targets[0])? == Some(FileKind::Mesh) {
            refuse_if(self.run_count() > 1, "a shape is learned from one mesh, with one seed")?;
            refuse_if(self.until.is_some(), "--until is for pictures; a shape has no score in decibels")?;
            refuse_if(self.palette.is_some(), "--palette is for pictures; a shape has no colours to learn")?;
            self.effects.refuse_for_shape()?;
            return fit_shape::run(&self, build, line);
        }
        refuse_if(
            self.palette.is_some() && self.learning.is_exact(),
            "--recipe exact takes its colours from the target, not from --palette",
        )?;
        refuse_if(
            self.effects.is_given() && saving::is_flam3(&self.output()),
            "flam3's XML cannot hold the --effect that the flames are learned for; write a .flame.ron",
        )?;
        let palette = self.palette.as_deref().map(palettes::colors).transpose()?;
        let start = self.start(self.common.seed)?;
        saving::check_savable(&start, &self.output())?;
        // A bad picture is named now, not after those before it are learned.
        self.targets[1..].iter().try_for_each(|path| self.read(path).map(drop))?;
        let subject = self.read(&self.targets[0])?;
        let (output, saved) = FitOutput::open(&self, line)?;
        if saved.as_ref().is_some_and(|saved| !(1..=self.run_count()).contains(&saved.artworks.len())) {
            return Err(output.mismatch().into());
        }

        interrupt::catch_interrupts();
        let (runner, saved) = (Runner::new(build, &self.common.machine)?, saved.unwrap_or_default());
        let mut runs = Runs {
            fit: &self,
            palette,
            runner,
            output,
            saved,
            outcomes: Vec::new(),
            picture: RgbaImage::default(),
        };
        let whole_runs = runs.learn_all(start, subject)?;
        self.image.iter().try_for_each(|path| runs.save_image(path))?;
        if self.common.json {
            report(&runs.outcomes, runs.runner.backend_name())?;
        }
        runs.output.verdict()?;
        if self.is_sequence() && whole_runs < self.targets.len() {
            return Err(
                format!("interrupted; {whole_runs} of {} pictures are learned", self.targets.len()).into()
            );
        }
        Ok(())
    }

    fn start(&self, seed: u64) -> Result<Artwork> {
        let mut start = self.learning.start(seed, &self.effects)?;
        if saving::is_flam3(&self.output()) {
            start.flames.iter_mut().for_each(motifs::limit_to_flam3);
        }
        Ok(start)
    }

    fn read(&self, path: &Path) -> Result<Subject> {
        let picture = files::target(path)?;
        let target = self.learning.target(&picture)?;
        if self.learning.is_exact() {
            target.check_not_blank().map_err(|error| error.in_file(path))?;
        }
        Ok(Subject { target, scorer: Scorer::new(&picture) })
    }

    /// The picture by which a result is scored. It is drawn in full if it will be the `--image`.
    fn scored_still(&self, artwork: &Artwork, seed: u64) -> Still {
        let is_kept = self.image.is_some() && self.run_count() == 1;
        Still::new(resized(artwork, SIZE, (!is_kept).then_some(SCORING_QUALITY)), seed)
    }
}

impl Runs<'_> {
    /// Learns and scores each seed or picture, and saves the result. Returns the number that were not interrupted.
    fn learn_all(&mut self, first_start: Artwork, mut subject: Subject) -> Result<usize> {
        let (fit, mut first_start) = (self.fit, Some(first_start));
        for run in 0..fit.run_count() {
            let seed = fit.common.seed.wrapping_add(run as u64);
            let mut settings = LearnSettings { palette: self.palette.clone(), ..fit.learning.settings(seed) };
            let start = match self.outcomes.last().filter(|_| fit.is_sequence()) {
                Some(last) => {
                    subject = fit.read(&fit.targets[run])?;
                    settings.mobility = LearnSettings::SEQUENCE_MOBILITY;
                    last.learned.clone()
                }
                None => first_start.take().map_or_else(|| fit.start(seed), Ok)?,
            };
            let name = if fit.is_sequence() {
                fit.targets[run].display().to_string()
            } else {
                format!("seed {seed}")
            };
            let Learned { result: learned, progress, is_interrupted } =
                self.learn(start, &subject, settings, &name)?;
            let ended = self.outcomes.iter().map(|outcome| outcome.artwork.clone());
            if is_interrupted && run > 0 && progress.steps == 0 {
                return self.output.save(files::flame_file(ended), true).map(|()| run);
            }
            // Saved before anything else can go wrong. What cannot be flattened is still worth keeping as it is.
            let artwork = fit.learning.finished(learned.clone()).unwrap_or_else(|error| {
                say!("warning: it is saved with its copies, and not in flam3's style: {error}");
                learned.clone()
            });
            if is_interrupted || run + 1 == fit.run_count() {
                self.output.save(files::flame_file(ended.chain([artwork.clone()])), is_interrupted)?;
            } else {
                self.output.keep_between_runs(checkpoint_file(&self.outcomes, [&learned, &learned]));
            }
            self.picture =
                self.runner.draw_with_bar(fit.scored_still(&artwork, seed), "drawing")?.into_rgba8();
            let psnr = subject.scorer.psnr(&self.picture, artwork.composition.background);
            self.outcomes.push(Outcome { learned, artwork, progress, psnr });
            self.describe(&self.outcomes[run], &name);
            if is_interrupted {
                return Ok(run);
            }
        }
        Ok(fit.run_count())
    }

    /// The next run, or as much of it as the checkpoint lacks.
    fn learn(
        &mut self,
        mut start: Artwork,
        subject: &Subject,
        mut settings: LearnSettings,
        name: &str,
    ) -> Result<Learned<Artwork>> {
        let Self { fit, runner, output, saved, outcomes, .. } = self;
        match saved.artworks.get(outcomes.len()..).unwrap_or_default() {
            [ended, _, ..] => {
                return Ok(Learned {
                    result: ended.clone(),
                    progress: LearnProgress::default(),
                    is_interrupted: false,
                });
            }
            [under_way] if saved.checkpoint.as_ref().is_some_and(|at| at.steps() > 0) => {
                (start, settings.checkpoint) = (under_way.clone(), saved.checkpoint.clone());
            }
            _ => {}
        }
        let (seed, mut next_scoring) = (settings.seed, Instant::now());
        let label = format!("learning, {name}");
        runner.learn(start, subject.target.clone(), settings, &label, |runner, progress, artwork| {
            output.keep(progress, || checkpoint_file(outcomes, [artwork]));
            let is_due = progress.steps > 0 && Instant::now() >= next_scoring && !interrupt::is_interrupted();
            let Some(wanted) = fit.until.filter(|_| is_due) else { return Ok(ControlFlow::Continue(())) };
            let (started, still) =
                (Instant::now(), fit.scored_still(&fit.learning.finished(artwork.clone())?, seed));
            let picture = runner.draw_while(still, |_| true)?.into_rgba8();
            next_scoring = Instant::now() + LEARNING_PER_SCORING * started.elapsed();
            let is_reached = subject.scorer.psnr(&picture, artwork.composition.background) >= wanted;
            Ok(if is_reached { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }

    fn describe(&self, Outcome { artwork, progress, psnr, .. }: &Outcome, name: &str) {
        let (LearnProgress { steps, seconds, .. }, backend) = (progress, self.runner.backend_name());
        say!("{name}: {psnr:.2} dB after {} in {seconds:.1} s on the {backend}", counted(steps, "step"));
        families::summaries(artwork)
            .chain(exact::summary(artwork, progress))
            .for_each(|line| say!("  {line}"));
        if let Some(wanted) = self.fit.until.filter(|wanted| psnr < wanted) {
            say!("warning: {name}: it ended short of --until {wanted}");
        }
    }

    /// Draws the result, or the contact sheet of several.
    fn save_image(&mut self, path: &Path) -> Result<()> {
        let (path, seed) = (&self.output.name_for(path), self.fit.common.seed);
        let mut artworks: Vec<Artwork> =
            self.outcomes.iter().map(|outcome| outcome.artwork.clone()).collect();
        let flames = self.output.with_record(files::flame_file(artworks.clone()));
        let has_ground =
            files::has_ending(path, &["jpg", "jpeg"]) && saving::make_opaque(&mut artworks, path);
        match &artworks[..] {
            [only] if files::has_ending(path, &["exr"]) => {
                self.runner.draw_exr(Still::new(resized(only, SIZE, None), seed), path)?;
            }
            [_] if self.fit.run_count() == 1 && !has_ground => {
                self.fit.saving.save(&std::mem::take(&mut self.picture).into(), &flames, path)?;
            }
            all => {
                let long_side = if self.fit.run_count() == 1 { SIZE } else { SHEET_SIZE };
                let size = all[0].composition.size_with_long_side(long_side);
                let draw = |(artwork, run): (&Artwork, u64)| {
                    self.runner.draw(artwork.clone().resized(size), seed.wrapping_add(run), "drawing")
                };
                let pictures = all.iter().zip(0..).map(draw).collect::<Result<Vec<_>>>()?;
                self.fit.saving.save(&pixels::contact_sheet(&pictures).into(), &flames, path)?;
            }
        }
        say!("saved {}", path.display());
        Ok(())
    }
}

fn checkpoint_file<'a>(ended: &'a [Outcome], further: impl IntoIterator<Item = &'a Artwork>) -> FlameFile {
    files::flame_file(ended.iter().map(|outcome| &outcome.learned).chain(further).cloned())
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
    families::describe(artwork).into_iter().for_each(|(key, value)| report[key] = value);
    exact::describe(artwork, progress, &mut report);
    print(report)
}
