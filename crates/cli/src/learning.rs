//! The flags that say what to learn and how, which `fit` and `animate` share.

use fractal_flames_engine::format::{check_copies_fit_flam3, flatten};
use fractal_flames_engine::learn::shape::ShapeSettings;
use fractal_flames_engine::learn::{LearnSettings, Pixels, Target};
use image::RgbaImage;
use std::path::PathBuf;

use bevy_color::prelude::*;
use bevy_math::prelude::*;
use clap::{Parser, ValueEnum};
use fractal_flames_engine::{Artwork, Composition, Flame, Groups, Shape};
use fractal_flames_engine::{Flam3Tone, Palette, Recipe, Tone, Variations, limits};

use crate::arguments::{count, fraction, number_in};
use crate::effects::{Effects, Losses};
use crate::families::Families;
use crate::motifs::{self, Motifs};
use crate::overwrite::FileList;
use crate::{Result, files, node_videos, refuse_if, usage};

/// The role of `--init` among a command's files.
pub const INIT: &str = "the --init file";
/// The long side of the saved composition, and of the picture that is scored.
pub const SIZE: u32 = 800;
/// Samples a pixel of the saved composition. A learned flame is dense all over, so this is smooth.
pub const QUALITY: f32 = 100.0;
/// A motif has faint veils, which need more.
pub const MOTIF_QUALITY: f32 = 400.0;
/// As one plain flame, most of its samples are hidden.
const FLATTENED_QUALITY: f32 = 1000.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum RecipeName {
    /// Many cheap steps of Adam, from generators placed on the picture
    Fast,
    /// The paper's tone, a million samples, and plain gradient descent
    Paper,
    /// Search for the few affine maps behind a picture of a fractal
    Exact,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Style {
    /// Layers, coloured by generator
    Learned,
    /// One layer that flam3 can draw
    Flam3,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
#[repr(u16)]
enum Frozen {
    /// Where samples fall: only recolour
    Geometry = Groups::GEOMETRY.bits(),
    /// Colours, tone and background: only reshape
    #[value(alias = "colours")]
    Colors = Groups::GEOMETRY.complement().bits(),
    Affines = Groups::AFFINES.bits(),
    PostAffines = Groups::POST_AFFINES.bits(),
    VariationWeights = Groups::VARIATION_WEIGHTS.bits(),
    VariationParameters = Groups::VARIATION_PARAMETERS.bits(),
    Weights = Groups::WEIGHTS.bits(),
    FinalAffine = Groups::FINAL_AFFINE.bits(),
    Beta = Groups::BETA.bits(),
    Tone = Groups::TONE.bits(),
    Background = Groups::BACKGROUND.bits(),
    /// The parameters of the graph's nodes
    Nodes = Groups::NODES.bits(),
}

/// A colour to hold, or none to learn it.
#[derive(Clone, Copy, PartialEq)]
struct Background(Option<Srgba>);

fn background(text: &str) -> Result<Background, String> {
    match text {
        "learn" => Ok(Background(None)),
        _ => Srgba::hex(text)
            .map(|color| Background(Some(color)))
            .map_err(|_| "it must be `learn`, or a colour such as '#ffffff'".into()),
    }
}

#[derive(Parser, PartialEq)]
#[command(next_help_heading = "Learning")]
pub struct Learning {
    /// Flames laid over one another [default: 4]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::LAYERS }>, conflicts_with = "init")]
    layers: Option<u64>,
    /// Generators in each flame, or pieces in a curve [default: 64; searched for a curve or --recipe exact]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::GENERATORS }>, conflicts_with = "init")]
    generators: Option<u64>,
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
    /// Stop after this long [default, without --steps: 60; until a motif stops improving; 20 for a curve; 8 for other figures]
    #[arg(long, value_name = "S", value_parser = number_in(1e-3, 1e9, "a number of seconds above 0"))]
    seconds: Option<f32>,
    /// Go on from the flames in this file
    #[arg(long, value_name = "FILE[#N]")]
    init: Option<PathBuf>,
    /// Which flame of the --init file, counted from 0 [default: 0]
    #[arg(long, value_name = "N", requires = "init")]
    index: Option<usize>,
    /// Parameters to leave as they are
    #[arg(long, value_name = "GROUP,...", value_enum, value_delimiter = ',')]
    freeze: Vec<Frozen>,
    /// From 0, the closest likeness, to 1, the most open filigree
    #[arg(long, value_name = "0..1", value_parser = fraction(), default_value = "0")]
    filigree: f32,
    /// A picture that is white where the target matters and black where it does not
    #[arg(long, value_name = "PICTURE")]
    mask: Option<PathBuf>,
    #[command(flatten)]
    losses: Losses,
    #[command(flatten)]
    motifs: Motifs,
    #[command(flatten)]
    pub families: Families,
}

impl Learning {
    /// Whether any flag differs from its default.
    pub fn is_given(&self) -> bool {
        Self::try_parse_from([""]).is_ok_and(|default| default != *self)
    }

    /// Adds the files that these flags name.
    pub fn list_inputs(&self, list: FileList) -> FileList {
        self.losses
            .list_inputs(list)
            .reads_flames(INIT, &self.init)
            .reads("the --mask", &self.mask)
            .reads_flames("the --motif", self.motifs.files())
    }

    /// Refuses the flags that say nothing of a shape.
    pub fn shape_start(&self) -> Result<Shape> {
        /// The sharpness at `--filigree 1`.
        const SOFTEST: f32 = 0.015;
        let Self { steps, seconds, index, filigree, .. } = *self;
        let (init, families) = (self.init.clone(), self.families.of_shape()?);
        if *self != (Self { steps, seconds, index, filigree, init, families, ..Self::try_parse_from([""])? })
        {
            return Err(usage(
                "a shape is learned with --roots, --iterations, --filigree, --steps, --seconds and --init alone",
            ));
        }
        let mut shape = match &self.init {
            Some(path) => files::load_one(path, index, "")?
                .shapes
                .pop()
                .ok_or_else(|| format!("{}: this is a flame, not a quaternion shape", path.display()))?,
            None => Shape::default(),
        };
        shape.sharpness = if filigree > 0.0 { SOFTEST.powf(filigree) } else { shape.sharpness };
        shape.iterations = self.families.depth().unwrap_or(shape.iterations);
        shape.validate().map_err(usage)?;
        Ok(shape)
    }

    pub fn shape_settings(&self, seed: u64) -> ShapeSettings {
        let roots = self.families.roots.map_or(ShapeSettings::DEFAULT_ROOTS, |roots| roots as u32);
        ShapeSettings { roots, steps: self.steps.map(|steps| steps as u32), seconds: self.seconds, seed }
    }

    /// A picture to learn, with the mask.
    pub fn target(&self, picture: &RgbaImage) -> Result<Target> {
        let mask = self.mask.as_deref().map(files::picture).transpose()?;
        let mask = mask.as_ref().map(Pixels::from_picture).transpose()?;
        Ok(Target::new(picture.dimensions().into(), Pixels::from_picture(picture)?, mask)?)
    }

    pub fn settings(&self, seed: u64) -> LearnSettings {
        let mut learn = LearnSettings { seed, ..Default::default() };
        learn.recipe = match self.recipe {
            RecipeName::Fast => Recipe::Fast,
            RecipeName::Paper => Recipe::Paper,
            RecipeName::Exact => Recipe::Exact,
        };
        learn.generators = self.generators.map(|count| count as u32);
        let held = if self.background.0.is_some() { Groups::BACKGROUND } else { Groups::NONE };
        learn.frozen =
            self.freeze.iter().fold(held, |frozen, &name| frozen | Groups::from_bits_retain(name as u16));
        [learn.steps, learn.resolution, learn.samples] =
            [self.steps, self.resolution, self.samples].map(|given| given.map(|count| count as u32));
        (learn.seconds, learn.filigree) =
            (self.seconds.or(self.families.seconds().filter(|_| self.steps.is_none())), self.filigree);
        learn
    }

    /// What is saved of a fit. In flam3's style, a motif and its copies become one plain flame.
    pub fn finished(&self, mut artwork: Artwork) -> Result<Artwork> {
        artwork.flames.iter_mut().for_each(Flame::drop_spare_copies);
        for flame in
            artwork.flames.iter_mut().filter(|flame| self.style == Style::Flam3 && !flame.copies.is_empty())
        {
            *flame = flatten(flame.clone(), &mut Vec::new())?;
            artwork.composition.quality = FLATTENED_QUALITY;
        }
        Ok(artwork)
    }

    pub fn is_exact(&self) -> bool {
        self.recipe == RecipeName::Exact
    }

    /// Refuses the flags that say nothing to the exact recipe.
    fn check_exact(&self) -> Result<()> {
        let Self { recipe, generators, background, steps, seconds, index, .. } = *self;
        let (init, mask, rest) = (self.init.clone(), self.mask.clone(), Self::try_parse_from([""])?);
        if *self != (Self { recipe, generators, background, steps, seconds, index, init, mask, ..rest }) {
            return Err(usage(
                "--recipe exact takes --generators, --background, --mask, --steps, --seconds and --init alone",
            ));
        }
        self.settings(0).validate().map_err(usage)
    }

    /// What a run starts from: the layers, and the `effects` and losses through which they are learned.
    pub fn start(&self, seed: u64, effects: &Effects) -> Result<Artwork> {
        let mut artwork = self.start_without_effects(seed)?;
        refuse_if(
            self.is_exact() && (effects.is_given() || !artwork.graph.is_empty()),
            "--recipe exact cannot learn through a graph; add effects afterwards, with `flames convert --effect`",
        )?;
        node_videos::fill_blanks(&mut artwork);
        effects.read_for_learning()?.add_to(&mut artwork)?;
        self.losses.read()?.add_to(&mut artwork)?;
        Ok(artwork)
    }

    fn start_without_effects(&self, seed: u64) -> Result<Artwork> {
        let is_exact = self.is_exact();
        if is_exact {
            self.check_exact()?;
        }
        let is_flam3 = self.style == Style::Flam3;
        let composition = |quality: f32| Composition::new(UVec2::splat(SIZE)).with_quality(quality);
        let mut artwork = match &self.init {
            Some(path) => self
                .families
                .refuse()
                .and_then(|_| files::artwork(files::load_one(path, self.index, "")?, path))?
                // Learning starts from the picture as it is framed.
                .without_camera(),
            None if is_exact => Artwork::new(composition(QUALITY), []),
            None => {
                let layers = 0..self.layers.unwrap_or(if is_flam3 { 1 } else { 4 });
                let flames = layers.zip(self.variations.iter().cycle()).map(|(layer, blend)| {
                    let seed = seed.wrapping_mul(limits::LAYERS).wrapping_add(layer);
                    let flame = Flame::random(self.generators.unwrap_or(64) as usize, seed)
                        .with_variations(blend.split('+').map(str::trim));
                    if is_flam3 { in_flam3_style(flame) } else { flame }
                });
                let motifs = self.motifs.layers(seed)?;
                let (quality, flames) =
                    if motifs.is_empty() { (QUALITY, flames.collect()) } else { (MOTIF_QUALITY, motifs) };
                Artwork::new(composition(quality), self.families.layers(&flames, self.generators)?)
            }
        };
        let is_plain = |flame: &Flame| flame.variation_names() == ["linear"] && flame.copies.is_empty();
        if is_exact && (artwork.flames.len() > 1 || !artwork.flames.iter().all(is_plain)) {
            return Err("--recipe exact goes on from one linear flame; this start is not one".into());
        }
        self.motifs.set_learning(&mut artwork.flames)?;
        for flame in artwork.flames.iter_mut().filter(|flame| is_flam3 && !flame.copies.is_empty()) {
            (flame.motif.glow, flame.motif.vignette) = (0.0, 0.0);
            motifs::limit_to_flam3(flame);
            // Too many copies for one flame are refused now, not after the work.
            check_copies_fit_flam3(flame)
                .map_err(|error| usage(format!("--style flam3: {error}; use fewer --copies")))?;
        }
        let is_drawable = |flame: &Flame| {
            (flame.palette.is_some() || !flame.copies.is_empty()) && matches!(flame.tone, Tone::Flam3(_))
        };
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
