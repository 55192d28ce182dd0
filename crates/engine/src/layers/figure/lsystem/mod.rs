//! An L-system, and the reading of its grammar.

mod kind;
pub(super) mod turtle;

use std::collections::BTreeMap;

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use bevy_math::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Pen, Segment};
use crate::error::{FlameError, Result, ensure, excerpt};
use crate::layers::Kind;
use crate::model::{Placement, limits};

/// An L-system: a string of symbols that rules rewrite, drawn with turtle graphics.
///
/// | Symbol | The turtle |
/// | --- | --- |
/// | `F` | draws a step |
/// | `+`, `-` | turns by the angle, clockwise or back |
/// | `[`, `]` | remembers its place and heading, and goes back to them |
/// | `!` | swaps the meanings of `+` and `-` |
/// | `\|` | turns round |
///
/// Any other symbol is only rewritten. Spaces are ignored.
///
/// ```
/// # use bevy_fractal_flames::prelude::*;
/// let weed = LSystem::new("F", ["F=F[+F]F[-F]F"], 25.7, 4)?;
/// assert_eq!(weed.preset_name(), Some("weed"));
/// assert!(Flame::from(weed).figure.is_some());
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LSystem {
    /// The turtle's starting point, step length and initial heading.
    pub placement: Placement,
    /// The colour and width of its lines.
    pub pen: Pen,
    /// The string that rewriting starts from.
    pub axiom: String,
    /// The rewriting rules, each in the form `F=F[+F]F[-F]F`.
    pub rules: Vec<String>,
    /// How many times the string is rewritten.
    pub depth: u32,
    /// The angle of each turn, in degrees.
    pub angle: f32,
    /// The factor by which the step length changes at each level of branching (each open `[`).
    pub taper: f32,
    /// Whether `+` turns anticlockwise.
    pub mirrored: bool,
}

/// Name, axiom, rules, angle, depth and heading of the classic ones, mostly Lindenmayer's.
const PRESETS: [(&str, &str, &str, f32, u32, f32); 12] = [
    ("koch", "F", "F=F+F--F+F", 60.0, 4, 180.0),
    ("snowflake", "F--F--F", "F=F+F--F+F", 60.0, 4, 0.0),
    ("square-koch", "F", "F=F+F-F-F+F", 90.0, 4, 180.0),
    ("dragon", "FX", "X=X+YF+ Y=-FX-Y", 90.0, 11, 0.0),
    ("levy", "F", "F=+F--F+", 45.0, 11, 180.0),
    ("arrowhead", "YF", "X=YF+XF+Y Y=XF-YF-X", 60.0, 6, 0.0),
    ("hilbert", "X", "X=+YF-XFX-FY+ Y=-XF+YFY+FX-", 90.0, 5, 0.0),
    ("plant", "X", "X=F+[[X]-X]-F[-FX]+X F=FF", 25.0, 6, -90.0),
    ("weed", "F", "F=F[+F]F[-F]F", 25.7, 4, -90.0),
    ("bush", "F", "F=FF-[-F+F+F]+[+F-F-F]", 22.5, 4, -90.0),
    ("sapling", "X", "X=F[+X]F[-X]+X F=FF", 20.0, 7, -90.0),
    ("tree", "X", "X=F[+X][-X]FX F=FF", 25.7, 7, -90.0),
];

/// An axiom and rules that have been checked.
pub(crate) struct Grammar {
    pub axiom: Vec<char>,
    pub rules: BTreeMap<char, Vec<char>>,
}

/// The symbols of `text` from character number `first` on. Positions count from 1.
fn word(what: &str, text: &str, first: usize) -> Result<Vec<char>> {
    let fault = |position: usize, cause: &str| {
        FlameError::Invalid(format!("{what} `{}`, position {position}: {cause}", excerpt(text)))
    };
    let (mut open, mut symbols) = (Vec::new(), Vec::new());
    for (position, symbol) in
        (1..).zip(text.chars()).skip(first).filter(|(_, symbol)| !symbol.is_whitespace())
    {
        match symbol {
            '[' => open.push(position),
            ']' => _ = open.pop().ok_or_else(|| fault(position, "this `]` closes no `[`"))?,
            '=' => return Err(fault(position, "there is one `=` in a rule, and none in an axiom")),
            _ => {}
        }
        // Text that is pasted from a book has these for a minus.
        symbols.push(if matches!(symbol, '−' | '–') { '-' } else { symbol });
    }
    open.pop().map_or(Ok(symbols), |position| Err(fault(position, "this `[` is never closed")))
}

impl Grammar {
    pub fn new(axiom: &str, rules: &[String]) -> Result<Self> {
        let length = rules.iter().map(String::len).sum::<usize>() + axiom.len();
        limits::check(
            "the length in bytes of an L-system's axiom and rules",
            length as u64,
            limits::GRAMMAR_BYTES,
        )?;
        let mut grammar = Self { axiom: word("the axiom", axiom, 0)?, rules: BTreeMap::new() };
        ensure(!grammar.axiom.is_empty(), || "the axiom is empty; it needs a symbol, such as `F`".into())?;
        for rule in rules {
            let head = rule.split('=').next().unwrap_or_default();
            let mut symbols = (1..).zip(head.chars()).filter(|(_, symbol)| !symbol.is_whitespace());
            let fault = |position: usize, cause: &str| {
                FlameError::Invalid(format!("the rule `{}`, position {position}: {cause}", excerpt(rule)))
            };
            let (position, symbol) = match (symbols.next(), symbols.next()) {
                (Some(first), None) if rule.contains('=') => first,
                (first, second) => {
                    let position =
                        second.map(|second| second.0).or(first.map(|first| first.0 + 1)).unwrap_or(1);
                    return Err(fault(position, "a rule is one symbol, `=` and a word, as in `F=F+F`"));
                }
            };
            if matches!(symbol, '[' | ']') {
                return Err(fault(position, "a bracket cannot be rewritten"));
            }
            if grammar.rules.insert(symbol, word("the rule", rule, head.chars().count() + 1)?).is_some() {
                return Err(fault(position, "this symbol has a rule already"));
            }
        }
        Ok(grammar)
    }

    /// The symbols and the `F`s of the word at each depth from 0 on, without writing it out.
    pub fn growth(&self) -> impl Iterator<Item = [u64; 2]> {
        let of_word = |word: &[char], known: &BTreeMap<char, [u64; 2]>| {
            let each =
                word.iter().map(|symbol| known.get(symbol).copied().unwrap_or([1, (*symbol == 'F').into()]));
            each.fold([0_u64; 2], |sum, one| [0, 1].map(|index| sum[index].saturating_add(one[index])))
        };
        let next = move |known: &BTreeMap<char, [u64; 2]>| {
            Some(self.rules.iter().map(|(&symbol, word)| (symbol, of_word(word, known))).collect())
        };
        std::iter::successors(Some(BTreeMap::new()), next).map(move |known| of_word(&self.axiom, &known))
    }
}

impl LSystem {
    /// A system that fills a square picture, heading to the right.
    ///
    /// # Errors
    /// Gives the position of a fault in the grammar, or the depth at which it grows past a limit.
    pub fn new<Rule: Into<String>>(
        axiom: impl Into<String>,
        rules: impl IntoIterator<Item = Rule>,
        angle: f32,
        depth: u32,
    ) -> Result<Self> {
        let mut system = Self {
            placement: Placement::new(Vec2::ZERO, 1.0, 0.0),
            pen: Default::default(),
            axiom: axiom.into(),
            rules: rules.into_iter().map(Into::into).collect(),
            depth,
            angle,
            taper: 1.0,
            mirrored: false,
        };
        system.validate()?;
        system.fit_within(Vec2::splat(0.9));
        Ok(system)
    }

    /// The names that [`preset`](Self::preset) takes.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.into_iter().map(|preset| preset.0)
    }

    /// The classic system of this name.
    ///
    /// # Errors
    /// If no preset has this name. The error lists the names.
    pub fn preset(name: &str) -> Result<Self> {
        let unknown = || {
            FlameError::Invalid(format!(
                "there is no preset `{name}`; there are {}",
                Self::presets().collect::<Vec<_>>().join(", ")
            ))
        };
        let (_, axiom, rules, angle, depth, heading) =
            PRESETS.into_iter().find(|preset| preset.0 == name).ok_or_else(unknown)?;
        let mut system = Self::new(axiom, rules.split(' '), angle, depth)?;
        system.placement.rotation = heading;
        system.fit_within(Vec2::splat(0.9));
        Ok(system)
    }

    /// The name of the preset that has the same grammar, if there is one.
    pub fn preset_name(&self) -> Option<&'static str> {
        let is_it = |&&(_, axiom, rules, ..): &&(&str, &str, &str, _, _, _)| {
            self.axiom == axiom && self.rules.iter().eq(rules.split(' '))
        };
        PRESETS.iter().find(is_it).map(|preset| preset.0)
    }

    pub(crate) fn grammar(&self) -> Result<Grammar> {
        Grammar::new(&self.axiom, &self.rules)
    }

    pub(crate) fn moves(&self) -> Vec<turtle::Move> {
        self.grammar().map(|grammar| turtle::moves(&grammar, self.depth, self.mirrored)).unwrap_or_default()
    }

    pub(crate) fn segments(&self) -> Vec<Segment> {
        turtle::segments(&self.moves(), self.angle.to_radians(), self.taper.ln())
    }

    /// In picture space.
    pub(super) fn bounds(&self) -> Rect {
        let (affine, segments) =
            (self.placement.affine(), self.validate().map(|()| self.segments()).unwrap_or_default());
        let start = Rect::from_center_size(self.placement.position, Vec2::ZERO);
        segments.iter().fold(start, |bounds, [_, end]| bounds.union_point(affine.transform_point2(*end)))
    }

    /// Scales and moves it, so that it just fits between `-corner` and `corner`.
    pub fn fit_within(&mut self, corner: Vec2) {
        let bounds = self.bounds();
        let factor = (corner / bounds.half_size()).min_element();
        if factor.is_normal() {
            self.placement.scale *= factor;
            self.placement.position = factor * (self.placement.position - bounds.center());
        }
    }
}
