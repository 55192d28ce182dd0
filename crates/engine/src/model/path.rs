//! The path of a number, such as `flames[0].generators[*].affine.translation.x`. See `docs/reference/paths.md`.

use std::fmt::{self, Display, Formatter};

/// The fields that are affines, whose numbers may also be spelled `.0` to `.5`.
const AFFINES: [&str; 3] = ["affine", "post", "final_affine"];
const AFFINE_NUMBERS: [&str; 6] = [
    "matrix2.x_axis.x",
    "matrix2.x_axis.y",
    "matrix2.y_axis.x",
    "matrix2.y_axis.y",
    "translation.x",
    "translation.y",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// `.weight`
    Field(String),
    /// `[2]`
    Index(usize),
    /// `[*]`: each item of a list.
    Each,
    /// `[julian]`: each item that has this name.
    Named(String),
}

/// The path with no steps stands for everything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NumberPath {
    pub steps: Vec<Step>,
}

impl NumberPath {
    /// Reads any spelling of a path. Text that is no path becomes a field that nothing has.
    pub fn parse(text: &str) -> Self {
        let mut steps = Vec::new();
        for part in text.strip_prefix('.').unwrap_or(text).split('.') {
            let follows_affine =
                matches!(steps.last(), Some(Step::Field(name)) if AFFINES.contains(&&**name));
            match part.parse().ok().and_then(|index: usize| AFFINE_NUMBERS.get(index)) {
                Some(number) if follows_affine => steps.extend(Self::parse(number).steps),
                // Bevy's reflection has this step into an `Option` or an enum.
                _ if part == "0" && !steps.is_empty() => {}
                _ => steps.extend(list_and_items(part).unwrap_or_else(|| vec![Step::Field(part.into())])),
            }
        }
        Self { steps }
    }

    /// Whether `other` is this path, or lies within it.
    pub fn covers(&self, other: &Self) -> bool {
        let covers = |(own, other): (&Step, &Step)| {
            own == other || (*own == Step::Each && !matches!(other, Step::Field(_)))
        };
        self.steps.len() <= other.steps.len() && self.steps.iter().zip(&other.steps).all(covers)
    }

    /// Whether it can name more than one number.
    pub fn is_pattern(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Each | Step::Named(_)))
    }
}

/// The steps of `list[1][*]`.
fn list_and_items(part: &str) -> Option<Vec<Step>> {
    let (list, items) = part.strip_suffix(']')?.split_once('[')?;
    let item = |text: &str| match text.parse() {
        Ok(index) => Step::Index(index),
        Err(_) if text == "*" => Step::Each,
        Err(_) => Step::Named(text.into()),
    };
    Some([Step::Field(list.into())].into_iter().chain(items.split("][").map(item)).collect())
}

impl Display for NumberPath {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        self.steps.iter().enumerate().try_for_each(|(place, step)| match step {
            Step::Field(name) => write!(text, "{}{name}", if place == 0 { "" } else { "." }),
            Step::Index(index) => write!(text, "[{index}]"),
            Step::Each => write!(text, "[*]"),
            Step::Named(name) => write!(text, "[{name}]"),
        })
    }
}

/// The index in a path that starts with `list[index]`, and what follows it.
pub fn split_index<'a>(path: &'a str, list: &str) -> Option<(usize, &'a str)> {
    let (index, rest) = path.strip_prefix(list)?.strip_prefix('[')?.split_once(']')?;
    Some((index.parse().ok()?, rest))
}
