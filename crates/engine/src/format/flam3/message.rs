//! How a message names a flame, and quotes a file.

/// How a message names a flame: by its place in the file, and its name if it has one.
pub(super) fn label(index: usize, name: &str) -> String {
    if name.is_empty() { format!("flame {index}") } else { format!("flame {index} {}", quoted(name)) }
}

/// Like [`label`], with the flame's place among the `layers` of its artwork if there are several.
pub(super) fn layer_label(index: usize, layer: usize, layers: usize, name: &str) -> String {
    if layers > 1 { format!("{}, layer {layer}", label(index, name)) } else { label(index, name) }
}

/// The start of some text from a file, fit for a message of one line.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}
