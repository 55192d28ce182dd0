//! What both the engine's tests and the plugin's `tests/suite` use. It has no tests, which would run twice.

pub mod artworks;
pub mod fits;
pub mod limits;
pub mod morphs;
pub mod palettes;
pub mod picture_files;
pub mod properties;
pub mod random_flames;
pub mod signals;
pub mod text_files;
pub mod tones;
pub mod words;
