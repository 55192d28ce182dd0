//! `flames fit`: learn a flame from a picture.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{
    Flam3Tone, FlameFile, Palette, Recipe, Tone, Variations, limits, load_picture, save_picture,
};
use clap::{Args, ValueEnum};

use crate::arguments::{Common, count};
use crate::headless::{self, Headless};
use crate::pixels::{self, Scorer};
use crate::{Result, files, print};

/// The long side of the saved composition, and of the picture that is scored.
const SIZE: u32 = 800;
/// Samples a pixel of the saved composition. A learned flame is dense all over, so this is smooth.
const QUALITY: f32 = 100.0;
/// Samples a pixel for a picture that is only scored. Scoring averages 16 pixels, so few will do.
const SCORING_QUALITY: f32 = 40.0;
/// The long side of each picture of a contact sheet.
const SHEET_SIZE: u32 = 400;

#[derive(Clone, Copy, ValueEnum)]
enum RecipeName {
    /// Many cheap steps of Adam, from generators placed on the picture
    Fast,
    /// The paper's tone, a million samples, and plain gradient descent
    Paper,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Style {
    /// Layers, coloured by generator
    Learned,
    /// One layer that flam3 can draw
    Flam3,
}

#[derive(Clone, Copy, ValueEnum)]
enum Frozen {
    /// Where samples fall: only recolour
    Geometry,
    /// Colours, tone and background: only reshape
    #[value(alias = "colours")]
    Colors,
    Affines,
    PostAffines,
    VariationWeights,
    VariationParameters,
    Weights,
    FinalAffine,
    Beta,
    Tone,
    Background,
}

impl Frozen {
    fn groups(self) -> Groups {
        match self {
            Self::Geometry => Groups::GEOMETRY,
            Self::Colors => !Groups::GEOMETRY,
            Self::Affines => Groups::AFFINES,
            Self::PostAffines => Groups::POST_AFFINES,
            Self::VariationWeights => Groups::VARIATION_WEIGHTS,
            Self::VariationParameters => Groups::VARIATION_PARAMETERS,
            Self::Weights => Groups::WEIGHTS,
            Self::FinalAffine => Groups::FINAL_AFFINE,
            Self::Beta => Groups::BETA,
            Self::Tone => Groups::TONE,
            Self::Background => Groups::BACKGROUND,
        }
    }
}

/// A colour to hold, or none to learn it.
#[derive(Clone, Copy)]
struct Background(Option<Srgba>);

fn background(text: &str) -> Result<Background, String> {
    match text {
        "learn" => Ok(Background(None)),
        _ => Srgba::hex(text)
            .map(|color| Background(Some(color)))
            .map_err(|_| "it must be `learn`, or a colour such as '#ffffff'".into()),
    }
}

fn number_in(low: f32, high: f32, wanted: &'static str) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(|| format!("it must be {wanted}"))
    }
}

#[derive(Args)]
pub struct Fit {
    /// The picture to learn
    target: PathBuf,
    /// The flame file to write [default: the picture's name, ending in .flame.ron]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Flames laid over one another [default: 4]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::LAYERS }>, conflicts_with = "init")]
    layers: Option<u64>,
    /// Generators in each flame
    #[arg(long, value_name = "N", value_parser = count::<{ limits::GENERATORS }>, default_value = "64", conflicts_with = "init")]
    generators: u64,
    /// Layer i takes entry i, cycling; + blends
    #[arg(
        long,
        value_name = "a,b+c",
        value_delimiter = ',',
        default_value = "linear",
        conflicts_with = "init"
    )]
    variations: Vec<String>,
    /// Learn the background, or hold it at a colour
    #[arg(long, value_name = "learn|#rrggbb", value_parser = background, default_value = "learn")]
    background: Background,
    /// The way of learning
    #[arg(long, value_enum, default_value = "fast")]
    recipe: RecipeName,
    /// The kind of flame to learn
    #[arg(long, value_enum, default_value = "learned")]
    style: Style,
    /// The long side at which to compare, for the whole run
    #[arg(long, value_name = "N", value_parser = count::<{ limits::RESOLUTION }>)]
    resolution: Option<u64>,
    /// Samples of each layer in each step, for the whole run
    #[arg(long, value_name = "N", value_parser = count::<{ limits::STEP_SAMPLES }>)]
    samples: Option<u64>,
    /// Stop after this many steps; with one seed, this gives the same file every time
    #[arg(long, value_name = "N", value_parser = count::<{ 1 << 24 }>)]
    steps: Option<u64>,
    /// Stop after this long [default: 60, without --steps]
    #[arg(long, value_name = "S", value_parser = number_in(1e-3, 1e9, "a number of seconds above 0"))]
    seconds: Option<f32>,
    /// Go on from the flames in this file
    #[arg(long, value_name = "FILE")]
    init: Option<PathBuf>,
    /// Which flame of the --init file, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0, requires = "init")]
    index: usize,
    /// Parameters to leave as they are
    #[arg(long, value_name = "GROUP,...", value_enum, value_delimiter = ',')]
    freeze: Vec<Frozen>,
    /// From 0, the closest likeness, to 1, the most open filigree
    #[arg(long, value_name = "0..1", value_parser = number_in(0.0, 1.0, "a number from 0 to 1"), default_value = "0")]
    filigree: f32,
    /// A picture that is white where the target matters and black where it does not
    #[arg(long, value_name = "PICTURE")]
    mask: Option<PathBuf>,
    /// Learn this many seeds in turn. The file holds them all, and --image is their contact sheet
    #[arg(long, value_name = "N", value_parser = count::<64>, default_value = "1")]
    seeds: u64,
    /// Also draw the result to this picture
    #[arg(long, value_name = "PICTURE")]
    image: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

/// What one seed gave.
struct Outcome {
    artwork: Artwork,
    progress: LearnProgress,
    psnr: f32,
}

impl Fit {
    pub fn run(self) -> Result<()> {
        let output = self.output.clone().unwrap_or_else(|| files::beside(&self.target, ".flame.ron"));
        files::check_flame_name(&output)?;
        self.image.as_deref().map(files::check_picture_name).transpose()?;
        let first = self.start(self.common.seed)?;
        let (target, mask) = (load_picture(&self.target)?, self.mask.as_ref().map(load_picture).transpose()?);
        let scorer = Scorer::new(&target);

        headless::catch_interrupts();
        let mut app = Headless::new(&self.common)?;
        let mut learn = self.settings(app.add_image(target));
        learn.mask = mask.map(|mask| app.add_image(mask));
        let (mut first, mut outcomes, mut pictures) = (Some(first), Vec::<Outcome>::new(), Vec::new());
        let mut differences = Vec::new();
        for seed in (0..self.seeds).map(|index| self.common.seed.wrapping_add(index)) {
            learn.seed = seed;
            let start = first.take().map_or_else(|| self.start(seed), Ok)?;
            let (artwork, progress) = app.learn(start, learn.clone(), &format!("learning, seed {seed}"))?;
            // Saved before anything else can go wrong.
            let all = outcomes.iter().map(|outcome| &outcome.artwork).chain([&artwork]);
            differences = FlameFile::new(all.cloned()).save(&output)?;
            let is_kept = self.image.is_some() && self.seeds == 1;
            let picture =
                app.draw(resized(&artwork, SIZE, (!is_kept).then_some(SCORING_QUALITY)), seed, "drawing")?;
            let psnr = scorer.psnr(&picture);
            eprintln!(
                "seed {seed}: {psnr:.2} dB after {} steps in {:.1} s on the {}",
                progress.steps,
                progress.seconds,
                app.backend_name()
            );
            if self.image.is_some() {
                pictures.push(if is_kept {
                    picture
                } else {
                    app.draw(resized(&artwork, SHEET_SIZE, None), seed, "drawing")?
                });
            }
            outcomes.push(Outcome { artwork, progress, psnr });
            if headless::is_interrupted() {
                break;
            }
        }
        files::warn(&output, differences);
        eprintln!("saved {}", output.display());
        if let Some(path) = &self.image {
            save_picture(&pixels::contact_sheet(&pictures), path)?;
            eprintln!("saved {}", path.display());
        }
        if self.common.json { report(&outcomes, app.backend_name()) } else { Ok(()) }
    }

    fn settings(&self, target: Handle<Image>) -> Learn {
        let mut learn = Learn::from_image(target);
        learn.recipe = match self.recipe {
            RecipeName::Fast => Recipe::Fast,
            RecipeName::Paper => Recipe::Paper,
        };
        let held = if self.background.0.is_some() { Groups::BACKGROUND } else { Groups::NONE };
        learn.frozen = self.freeze.iter().fold(held, |frozen, name| frozen | name.groups());
        [learn.steps, learn.resolution, learn.samples] =
            [self.steps, self.resolution, self.samples].map(|given| given.map(|count| count as u32));
        (learn.seconds, learn.filigree) = (self.seconds, self.filigree);
        learn
    }

    fn start(&self, seed: u64) -> Result<Artwork> {
        let is_flam3 = self.style == Style::Flam3;
        let mut artwork = match &self.init {
            Some(path) => files::load_artwork(path, self.index)?,
            None => {
                let layers = 0..self.layers.unwrap_or(if is_flam3 { 1 } else { 4 });
                let flames = layers.zip(self.variations.iter().cycle()).map(|(layer, blend)| {
                    let seed = seed.wrapping_mul(limits::LAYERS).wrapping_add(layer);
                    let flame = Flame::random(self.generators as usize, seed)
                        .with_variations(blend.split('+').map(str::trim));
                    if is_flam3 { in_flam3_style(flame) } else { flame }
                });
                Artwork::new(Composition::new(UVec2::splat(SIZE)).with_quality(QUALITY), flames)
            }
        };
        let is_drawable = |flame: &Flame| flame.palette.is_some() && matches!(flame.tone, Tone::Flam3(_));
        if is_flam3 && !matches!(&artwork.flames[..], [flame] if is_drawable(flame)) {
            return Err(
                "--style flam3 learns one layer, with a palette and flam3's tone; this start is not one"
                    .into(),
            );
        }
        let variations = Variations::default();
        self.variations
            .iter()
            .flat_map(|blend| blend.split('+'))
            .try_for_each(|name| variations.get(name.trim()).map(drop))?;
        artwork.composition.background = self.background.0.unwrap_or(artwork.composition.background);
        Ok(artwork)
    }
}

fn in_flam3_style(mut flame: Flame) -> Flame {
    let mut tone = Flam3Tone::default();
    // Learning sees no density estimation, and a low gamma keeps thin parts from changing with size.
    (tone.estimator_radius, tone.gamma) = (0.0, 2.0);
    flame.tone = Tone::Flam3(tone);
    let (count, colors): (usize, Vec<Srgba>) =
        (flame.generators.len(), flame.generators.iter().map(|generator| generator.color).collect());
    flame.palette =
        Some(Palette::new((0..256).map(|index| colors[index * count / 256].to_f32_array_no_alpha())));
    for (index, generator) in flame.generators.iter_mut().enumerate() {
        generator.palette_position = (index as f32 + 0.5) / count as f32;
    }
    flame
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

/// Prints the figures of the best seed.
fn report(outcomes: &[Outcome], backend: &str) -> Result<()> {
    let best = outcomes.iter().enumerate().max_by(|a, b| a.1.psnr.total_cmp(&b.1.psnr));
    let (index, Outcome { progress, psnr, .. }) = best.ok_or("nothing was learned")?;
    print(serde_json::json!({
        "backend": backend,
        "steps": progress.steps,
        "seconds": progress.seconds,
        "seconds_per_step": progress.seconds_per_step,
        "psnr": psnr,
        "index": index,
    }))
}
