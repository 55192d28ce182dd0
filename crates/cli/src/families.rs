//! The flags that choose a family of fractal, and what `--json` says of each.

use bevy_math::prelude::*;
use clap::{Args, ValueEnum};
use fractal_flames_engine::{Artwork, Escape, Flame, JuliaSet, LSystem, SimilarCurve, Unknown, limits};
use serde_json::{Map, Value};

use crate::arguments::{count, number_in};
use crate::{Result, refuse_if, usage};

/// A given grammar needs an angle and a depth to be checked with, although both are then searched.
const ANY_ANGLE: f32 = 60.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Family {
    /// Fractal flames
    Flame,
    /// A self-similar curve: the one in a picture of lines, or one that fills a silhouette
    Curve,
    /// An L-system
    Lsystem,
    /// A Julia set
    Julia,
    /// A quaternion Julia set, from a mesh
    Quaternion,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EscapeName {
    /// A time with no steps in it
    Smooth,
    /// The iterations until |z| > 2
    Count,
    /// The iterations until z overflows a 64-bit float
    Overflow,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Families")]
pub struct Families {
    /// What to learn. Of several, the first lies lowest
    #[arg(long, value_enum, value_delimiter = ',', default_value = "flame")]
    family: Vec<Family>,
    /// The depth of a curve or an L-system, or a Julia set's iterations [default: searched; 4 for a shape]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::ITERATIONS }>)]
    iterations: Option<u64>,
    /// The roots of a quaternion Julia set [default: 331]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::LEARNED_ROOTS }>, conflicts_with = "init")]
    pub roots: Option<u64>,
    /// An L-system's axiom, the symbols that it starts from [default: the first rule's symbol]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    axiom: Option<String>,
    /// An L-system's rules, such as "F=F[+F]F[-F]F" [default: searched among the presets]
    #[arg(long, value_name = "TEXT", num_args = 1..)]
    rule: Vec<String>,
    /// A classic L-system, in place of --axiom and --rule
    #[arg(long, value_parser = LSystem::presets().collect::<Vec<_>>(), conflicts_with_all = ["axiom", "rule"])]
    preset: Option<String>,
    /// An L-system's heading or a Julia set's rotation: 0 is to the right, and 90 up [default: searched]
    #[arg(long, value_name = "DEGREES", value_parser = number_in(-360.0, 360.0, "from -360 to 360"), allow_negative_numbers = true)]
    heading: Option<f32>,
    /// How a Julia set's time is counted [default: searched]
    #[arg(long, value_enum)]
    escape: Option<EscapeName>,
}

impl Families {
    pub fn is_shape(&self) -> bool {
        self.family.contains(&Family::Quaternion)
    }

    /// These flags, but only those that a shape has.
    pub fn of_shape(&self) -> Result<Self> {
        let cause = "a mesh is learned by --family quaternion, and by that alone";
        refuse_if(!matches!(self.family[..], [Family::Quaternion | Family::Flame]), cause)?;
        Ok(Self {
            family: self.family.clone(),
            iterations: self.iterations,
            roots: self.roots,
            ..Default::default()
        })
    }

    /// For a run that goes on from a file, which says the families itself.
    pub fn refuse(&self) -> Result<()> {
        let cause = "--family cannot be used with --init, whose file has the layers";
        refuse_if(self.family != [Family::Flame], cause)?;
        self.layers(&[], None).map(drop)
    }

    /// The layers. `flames` are those of the family `flame`, and `pieces` those of a curve.
    pub fn layers(&self, flames: &[Flame], pieces: Option<u64>) -> Result<Vec<Flame>> {
        let has = |family: Family| self.family.contains(&family);
        let has_grammar = self.axiom.is_some() || !self.rule.is_empty() || self.preset.is_some();
        refuse_if(
            has_grammar && !has(Family::Lsystem),
            "--axiom, --rule and --preset need --family lsystem",
        )?;
        refuse_if(self.roots.is_some(), "--roots needs a mesh, and --family quaternion")?;
        refuse_if(self.is_shape(), "a shape is learned from a mesh, by `flames fit`")?;
        refuse_if(self.escape.is_some() && !has(Family::Julia), "--escape needs --family julia")?;
        refuse_if(
            self.heading.is_some() && !has(Family::Lsystem) && !has(Family::Julia),
            "--heading needs --family lsystem or julia",
        )?;
        refuse_if(
            self.iterations.is_some() && self.family.iter().all(|&one| one == Family::Flame),
            "--iterations needs --family curve, lsystem or julia",
        )?;
        let mut layers = Vec::new();
        for family in &self.family {
            let (mut flame, is_given) = match family {
                Family::Flame | Family::Quaternion => {
                    layers.extend_from_slice(flames);
                    continue;
                }
                Family::Curve => (self.curve(pieces), pieces.is_some()),
                Family::Lsystem => (self.system().map_err(usage)?.into(), has_grammar),
                Family::Julia => (self.julia(), self.escape.is_some()),
            };
            let mut unknown = Unknown::ALL;
            (unknown.depth, unknown.heading, unknown.form) =
                (self.iterations.is_none(), self.heading.is_none(), !is_given);
            if let Some((figure, heading)) = flame.figure.as_mut().zip(self.heading) {
                figure.placement_mut().rotation = -heading;
            }
            Artwork::new(Default::default(), [flame.clone()]).validate().map_err(usage)?;
            layers.push(flame.with_unknown(unknown));
        }
        Ok(layers)
    }

    pub fn depth(&self) -> Option<u32> {
        self.iterations.map(|iterations| iterations as u32)
    }

    fn curve(&self, pieces: Option<u64>) -> Flame {
        let point = |index: u64| Vec2::new(index as f32, (index % 2) as f32);
        let mut curve = SimilarCurve::through(&(0..=pieces.unwrap_or(2)).map(point).collect::<Vec<Vec2>>());
        curve.depth = self.depth().unwrap_or(1);
        curve.into()
    }

    fn system(&self) -> Result<LSystem> {
        let first_symbol = self.rule.first().map(|rule| rule.trim().chars().take(1).collect());
        let mut system = match self.axiom.clone().or(first_symbol) {
            Some(axiom) => LSystem::new(axiom, &self.rule, ANY_ANGLE, 0)?,
            // Of all presets this one grows slowest, so no other could be deeper.
            None => LSystem::preset(self.preset.as_deref().unwrap_or("dragon"))?,
        };
        system.depth = self.depth().unwrap_or(system.depth);
        Ok(system)
    }

    fn julia(&self) -> Flame {
        let mut set = JuliaSet::new(Vec2::ZERO);
        set.iterations = self.depth().unwrap_or(set.iterations);
        set.escape = match self.escape {
            Some(EscapeName::Count) => Escape::Count,
            Some(EscapeName::Overflow) => Escape::Overflow,
            Some(EscapeName::Smooth) | None => Escape::Smooth,
        };
        set.into()
    }

    /// The time of a fit that is given none. A figure has few numbers to learn.
    pub fn seconds(&self) -> Option<f32> {
        let each = |family: &Family| match family {
            Family::Flame | Family::Quaternion => None,
            Family::Curve => Some(20.0),
            Family::Lsystem | Family::Julia => Some(8.0),
        };
        self.family.iter().map(each).sum()
    }
}

/// What the layers have to say for `--json`. Where several have one key, the lowest wins.
pub fn describe(artwork: &Artwork) -> Map<String, Value> {
    let mut report = Map::new();
    artwork.flames.iter().rev().for_each(|flame| flame.kind().report(&mut report));
    report
}

/// A line for people about each layer that has one.
pub fn summaries(artwork: &Artwork) -> impl Iterator<Item = String> {
    artwork.flames.iter().filter_map(|flame| flame.kind().summary())
}
