//! The inputs of the sources that follow other signals.

use std::collections::BTreeSet;
use std::ops::Range;

use super::SignalSource;

/// The names in an expression that are WGSL's or the prelude's, though no `(` follows them.
const KNOWN_NAMES: [&str; 13] =
    ["PI", "TAU", "EPSILON", "true", "false", "f32", "i32", "u32", "bool", "vec2", "vec3", "vec4", "array"];

/// The places of the variables in an expression: its names that are no function, constant, component or comment.
pub(crate) fn variable_places(text: &str) -> Vec<Range<usize>> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut places, mut end) = (Vec::new(), 0);
    while let Some(gap) = text[end..].find(is_in_name) {
        if let Some(comment) = text[end..end + gap].find("//") {
            end += comment + text[end + comment..].find('\n').unwrap_or(text.len() - end - comment);
            continue;
        }
        let start = end + gap;
        end = text[start..].find(|letter| !is_in_name(letter)).map_or(text.len(), |length| start + length);
        let name = &text[start..end];
        let is_other = name.starts_with(|letter: char| letter.is_ascii_digit())
            || KNOWN_NAMES.contains(&name)
            || text[..start].ends_with('.')
            || text[end..].trim_start().starts_with('(');
        places.extend((!is_other).then_some(start..end));
    }
    places
}

impl SignalSource {
    /// What each of its inputs is for. An expression has one for each of its variables.
    pub fn input_labels(&self) -> Vec<&str> {
        match self {
            Self::Add { .. } | Self::Multiply { .. } => vec!["a", "b"],
            Self::Curve { .. } => vec!["input"],
            Self::Envelope { .. } => vec!["gate"],
            Self::SampleAndHold { .. } => vec!["value", "trigger"],
            Self::Expression { text, .. } => {
                let mut seen = BTreeSet::new();
                let names = variable_places(text).into_iter().map(|place| &text[place]);
                names.filter(|&name| seen.insert(name)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The name of the signal at each of its inputs. That of an input with no wire is empty.
    pub fn inputs(&self) -> Vec<&str> {
        match self {
            Self::Add { a, b }
            | Self::Multiply { a, b }
            | Self::SampleAndHold { value: a, trigger: b, .. } => {
                vec![a, b]
            }
            Self::Curve { input, .. } | Self::Envelope { gate: input, .. } => vec![input],
            Self::Expression { inputs, .. } => {
                let variables = self.input_labels().into_iter();
                variables.map(|variable| inputs.get(variable).map_or(variable, String::as_str)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Wires the signal of this name to an input, or unplugs it if the name is empty. An index past its inputs
    /// changes nothing.
    pub fn set_input(&mut self, index: usize, name: impl Into<String>) {
        let Some(label) = self.input_labels().get(index).map(|&label| label.to_owned()) else { return };
        let name = name.into();
        match self {
            Self::Add { a, b }
            | Self::Multiply { a, b }
            | Self::SampleAndHold { value: a, trigger: b, .. } => {
                *(if index == 0 { a } else { b }) = name;
            }
            Self::Curve { input, .. } | Self::Envelope { gate: input, .. } => *input = name,
            Self::Expression { inputs, .. } if name == label => _ = inputs.remove(&label),
            Self::Expression { inputs, .. } => _ = inputs.insert(label, name),
            _ => {}
        }
    }

    /// The height at `x` of a [`Curve`](Self::Curve) with these points, if it has any.
    ///
    /// It is a cubic between each two. The slope at a point is the harmonic mean of those to its neighbours, or 0 at
    /// a peak, so the curve never overshoots.
    #[doc(hidden)]
    pub fn curve_at(points: &[[f32; 2]], x: f32) -> Option<f32> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup_by_key(|point| point[0]);
        let next = points.partition_point(|point| point[0] <= x);
        if next == 0 || next == points.len() {
            return points.get(next.saturating_sub(1)).map(|point| point[1]);
        }
        let chord = |to: usize| (points[to][1] - points[to - 1][1]) / (points[to][0] - points[to - 1][0]);
        let slope = |at: usize| {
            let (before, after) = (chord(at.max(1)), chord((at + 1).min(points.len() - 1)));
            if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
        };
        let ([left, from], [right, to]) = (points[next - 1], points[next]);
        let t = (x - left) / (right - left);
        let bend = (right - left) * t * (1.0 - t) * ((1.0 - t) * slope(next - 1) - t * slope(next));
        Some(from + (to - from) * t * t * (3.0 - 2.0 * t) + bend)
    }
}
