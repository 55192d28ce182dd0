//! An XML element, and the numbers in its attributes.

use std::collections::HashSet;
use std::fmt::{Display, Write};
use std::str::FromStr;

use bevy_math::Affine2;

use super::escape;
use super::message::quoted;
use crate::error::{FlameError, Result};
use crate::model::Foreign;

/// Our attribute on each `<flame>` that is a layer of one composition: its place, from 0.
pub(super) const LAYER_INDEX: &str = "layer_index";
/// Holds each `<finalxform>` after the first. flam3 refuses a second one but does not look in here, and
/// JWildfire finds them at any depth.
pub(super) const FURTHER_FINALS: &str = "further_finals";
/// How version 0.1 of this crate spelled a second `<finalxform>`.
pub(super) const EXTRA_FINAL: &str = "extra_finalxform";

/// An element with its names and text unescaped.
#[derive(Clone, Debug, Default)]
pub(super) struct Element {
    pub name: String,
    /// Where it starts in the file, counted from 1.
    pub line: usize,
    /// In the file's order, which matters: of two attributes that set one thing, the later wins.
    pub attributes: Vec<(String, String)>,
    /// The attributes that follow a closing quote with no space between.
    pub unspaced: Vec<String>,
    pub children: Vec<Element>,
    pub text: String,
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The attributes that were kept of one, without its children.
    pub fn of_attributes(foreign: &Foreign) -> Self {
        Self { attributes: foreign.attributes.clone(), ..Self::default() }
    }

    #[must_use]
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.set(name, value);
        self
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().rfind(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// Whichever of these attributes comes last.
    pub fn last_of(&self, names: [&'static str; 2]) -> Option<&'static str> {
        self.attributes.iter().rev().find_map(|(known, _)| names.into_iter().find(|name| name == known))
    }

    /// Adds an attribute at the end, where it overrides any other of that name.
    pub fn set(&mut self, name: &str, value: impl Display) {
        self.attributes.push((name.into(), value.to_string()));
    }

    /// Changes an attribute in its place, if it is there.
    pub fn replace(&mut self, name: &str, value: impl Display) {
        if let Some((_, old)) = self.attributes.iter_mut().rfind(|(known, _)| known == name) {
            *old = value.to_string();
        }
    }

    pub fn remove(&mut self, names: &[&str]) {
        self.attributes.retain(|(known, _)| !names.contains(&known.as_str()));
    }

    pub fn take(&mut self, name: &str) -> Option<String> {
        let value = self.get(name).map(str::to_owned);
        self.remove(&[name]);
        value
    }

    /// Drops the attributes that later ones override.
    pub fn drop_overridden(&mut self) {
        let mut seen = HashSet::new();
        let mut is_last: Vec<_> = self.attributes.iter().rev().map(|(name, _)| seen.insert(name)).collect();
        self.attributes.retain(|_| is_last.pop().unwrap_or(true));
    }

    pub fn error(&self, cause: impl Display) -> FlameError {
        FlameError::Syntax { line: self.line, cause: cause.to_string() }
    }

    /// The error for an attribute whose value is not `wanted`.
    pub fn bad(&self, name: &str, wanted: &str) -> FlameError {
        let value = quoted(self.get(name).unwrap_or_default());
        let advice = if value.contains(',') { ", with a decimal point and no comma" } else { "" };
        self.error(format!(
            "`{}` of <{}> is {value}; it must be {wanted}{advice}",
            name.escape_debug(),
            self.name
        ))
    }

    pub fn list<T: Number>(&self, name: &str) -> Result<Option<Vec<T>>> {
        let list = |value: &str| value.split_whitespace().map(number).collect::<Option<_>>();
        self.get(name).map(|value| list(value).ok_or_else(|| self.bad(name, "finite numbers"))).transpose()
    }

    pub fn numbers<T: Number, const N: usize>(&self, name: &str) -> Result<Option<[T; N]>> {
        let wanted = || if N == 1 { "a finite number".into() } else { format!("{N} finite numbers") };
        let array = self.list(name).ok().and_then(|list| list.map(<[T; N]>::try_from).transpose().ok());
        array.ok_or_else(|| self.bad(name, &wanted()))
    }

    pub fn number<T: Number>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.numbers(name)?.map(|[number]| number))
    }

    pub fn take_number<T: Number>(&mut self, name: &str) -> Result<Option<T>> {
        self.number(name).inspect(|_| self.remove(&[name]))
    }

    /// A whole number, which JWildfire spells `1.0`.
    pub fn integer(&self, name: &str) -> Result<Option<i64>> {
        Ok(self.number::<f64>(name)?.map(|number| number as i64))
    }

    /// A missing one is the identity.
    pub fn affine(&self, name: &str) -> Result<Affine2> {
        Ok(self.numbers(name)?.map_or(Affine2::IDENTITY, |numbers| Affine2::from_cols_array(&numbers)))
    }

    /// Keeps what is left of it once it has been read.
    pub fn into_foreign(mut self, mut unsupported: Vec<String>) -> Foreign {
        unsupported.sort();
        unsupported.dedup();
        self.attributes.shrink_to_fit();
        let elements = self.children.into_iter().map(Self::into_xml).collect();
        Foreign { attributes: self.attributes, elements, unsupported }
    }

    /// Roughly the bytes of memory that it takes.
    pub fn footprint(&self) -> usize {
        let attribute = |pair: &(String, String)| size_of_val(pair) + pair.0.len() + pair.1.len();
        self.attributes.iter().map(attribute).chain(self.children.iter().map(Self::footprint)).sum::<usize>()
            + size_of::<Self>()
            + self.text.len()
    }

    /// Its XML, on one line, as [`Foreign`] keeps it.
    pub fn into_xml(self) -> String {
        let mut xml = String::new();
        self.write(&mut xml, None);
        xml
    }

    /// Appends its XML. With a `depth`, each element starts a line that is indented so far.
    pub fn write(mut self, xml: &mut String, depth: Option<usize>) {
        let new_line =
            |depth: Option<usize>| depth.map(|n| format!("\n{}", "  ".repeat(n))).unwrap_or_default();
        let name = escape::name(&self.name);
        self.drop_overridden();
        let _ = write!(xml, "{}<{name}", new_line(depth));
        for (index, (name, value)) in self.attributes.iter().enumerate() {
            let escaped = escape::name(name);
            let _ = write!(xml, " {escaped}=\"{}\"", escape::text(value));
            if escaped != *name && depth.is_some() && self.name.ends_with("xform") {
                let _ = write!(xml, " {}", escape::for_jwildfire(index, name, value));
            }
        }
        if self.children.is_empty() && self.text.is_empty() {
            xml.push_str("/>");
            return;
        }
        xml.push('>');
        let inside = depth.map(|depth| depth + 1);
        // Apophysis reads a palette by its lines, and spaces mean nothing in one.
        let is_block = depth.is_some() && self.name == "palette";
        if is_block {
            for line in self.text.lines() {
                let _ = write!(xml, "{}{}", new_line(inside), escape::text(line));
            }
        } else {
            xml.push_str(&escape::text(&self.text));
        }
        let end = if is_block || !self.children.is_empty() { new_line(depth) } else { String::new() };
        for child in self.children {
            child.write(xml, inside);
        }
        let _ = write!(xml, "{end}</{name}>");
    }
}

/// `f32` or `f64`.
pub(super) trait Number: FromStr + Copy + Into<f64> {}

impl Number for f32 {}
impl Number for f64 {}

/// The finite number that `text` spells.
pub(super) fn number<T: Number>(text: &str) -> Option<T> {
    text.trim().parse().ok().filter(|&number: &T| number.into().is_finite())
}

/// Numbers as an attribute lists them.
pub(super) fn spaced(numbers: impl IntoIterator<Item = impl Display>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

/// `exact`, rounded to the fewest digits that `reads_back` accepts.
pub(super) fn shortest(exact: f64, reads_back: impl Fn(f64) -> bool) -> f64 {
    let mut rounded = (0..12).filter_map(|digits| format!("{exact:.digits$e}").parse().ok());
    rounded.find(|&number| reads_back(number)).unwrap_or(exact)
}

pub(super) fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    let mut digits = digits.chars().filter(|digit| !digit.is_whitespace()).map(|digit| digit.to_digit(16));
    let mut bytes = Vec::new();
    while let Some(high) = digits.next() {
        bytes.push((16 * high? + digits.next()??) as u8);
    }
    Some(bytes)
}
