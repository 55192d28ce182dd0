//! The vector of an artwork's numbers, which is all that a back end sees of them.
//!
//! ```text
//! vector = background RGBA, block of each layer...
//! header = final affine, tone, speed, smooth
//! ```
//!
//! Each kind of layer lays out its own block. One that is made of samples starts with the header.

pub const BACKGROUND_LEN: usize = 4;

// Within the header.
pub const FINAL_AFFINE: u32 = 0;
pub const TONE: u32 = 6;
/// `1 − 1/β`: the share of the way to its generator's colour that a sample's colour moves.
pub const SPEED: u32 = 12;
/// 1 if the palette blends between its colours.
pub const SMOOTH: u32 = 13;
pub const HEADER_LEN: u32 = 14;
