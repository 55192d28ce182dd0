//! The sizes of paper and of screens that an export can have.

use bevy::prelude::*;

use crate::limits;

const MILLIMETRES_AN_INCH: f32 = 25.4;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// The composition's own aspect ratio, at a chosen long side.
    Own,
    /// Its short and long sides, in inches.
    Paper(Vec2),
    /// Its width and height, in pixels.
    Screen(UVec2),
}

const fn millimetres(short: f32, long: f32) -> Format {
    Format::Paper(Vec2::new(short / MILLIMETRES_AN_INCH, long / MILLIMETRES_AN_INCH))
}

impl Format {
    pub const ALL: [(&str, Self); 15] = [
        ("As composed", Self::Own),
        ("720p", Self::Screen(UVec2::new(1280, 720))),
        ("1080p", Self::Screen(UVec2::new(1920, 1080))),
        ("1440p", Self::Screen(UVec2::new(2560, 1440))),
        ("4K", Self::Screen(UVec2::new(3840, 2160))),
        ("Square", Self::Screen(UVec2::new(1080, 1080))),
        ("Story", Self::Screen(UVec2::new(1080, 1920))),
        ("A5", millimetres(148.0, 210.0)),
        ("A4", millimetres(210.0, 297.0)),
        ("A3", millimetres(297.0, 420.0)),
        ("A2", millimetres(420.0, 594.0)),
        ("Letter", Self::Paper(Vec2::new(8.5, 11.0))),
        ("Tabloid", Self::Paper(Vec2::new(11.0, 17.0))),
        ("4 × 6 in", Self::Paper(Vec2::new(4.0, 6.0))),
        ("8 × 10 in", Self::Paper(Vec2::new(8.0, 10.0))),
    ];

    /// The most dots an inch at which paper of this size is within the limit of a picture's side.
    pub fn most_dpi(inches: Vec2) -> u32 {
        (limits::PICTURE_SIDE as f32 / inches.max_element()) as u32
    }
}
