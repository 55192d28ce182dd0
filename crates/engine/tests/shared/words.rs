//! Texts in pieces, for the tests that change some of those.

/// A text in pieces: numbers, names, and single other characters.
pub fn words(text: &str) -> Vec<String> {
    let is_word = |character: char| character.is_alphanumeric() || "._-".contains(character);
    let characters: Vec<char> = text.chars().collect();
    characters.chunk_by(|&a, &b| is_word(a) && is_word(b)).map(String::from_iter).collect()
}
