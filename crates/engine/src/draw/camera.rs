//! The part of an artwork that a picture shows.

use bevy_math::{Affine2, DAffine2, DVec2, UVec2};

use crate::error::{Result, ensure};
use crate::model::{Artwork, limits};

/// A part gets only its share of the samples, so more are drawn: up to this many times as many.
const MOST_EFFORT: f64 = 16.0;

/// Its numbers are `f64`, as a warp is exact at a zoom where an `f32` could not name the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point of the artwork's picture space that is in the middle.
    pub center: DVec2,
    /// The long side shows `2 / zoom` of that space.
    pub zoom: f64,
    /// Of the picture, in pixels.
    pub size: UVec2,
}

impl Camera {
    /// The artwork as it is.
    pub fn whole(size: UVec2) -> Self {
        Self { center: DVec2::ZERO, zoom: 1.0, size }
    }

    pub fn validate(&self) -> Result<()> {
        limits::check_count("the picture's width", self.size.x.into(), limits::PICTURE_SIDE)?;
        limits::check_count("the picture's height", self.size.y.into(), limits::PICTURE_SIDE)?;
        ensure(self.zoom > 0.0, || format!("the zoom is {}; it must be above 0", self.zoom))?;
        ensure(self.center.is_finite(), || "the centre of a view must be finite".into())?;
        limits::check("the zoom", self.zoom as u64, limits::ZOOM)
    }

    /// From the artwork's picture space to the picture's.
    pub fn affine(&self) -> DAffine2 {
        DAffine2::from_scale(DVec2::splat(self.zoom)) * DAffine2::from_translation(-self.center)
    }

    /// The area of a whole composition of this size, over the area that is shown.
    pub fn whole_area(&self, composition: UVec2) -> f64 {
        let area = |size: UVec2| (size.as_dvec2() / f64::from(size.max_element())).element_product();
        self.zoom * self.zoom * area(composition) / area(self.size)
    }

    /// The factor on the samples of a composition of this size.
    pub fn effort(&self, composition: UVec2) -> f64 {
        self.whole_area(composition).min(MOST_EFFORT)
    }

    /// The artwork whose whole picture is what the camera shows, as nearly as an `f32` can say it.
    pub fn apply(&self, mut artwork: Artwork) -> Artwork {
        if (self.center, self.zoom) != (DVec2::ZERO, 1.0) {
            artwork.transform(Affine2::from_translation(-self.center.as_vec2()));
            artwork.zoom(self.zoom as f32);
        }
        artwork.composition.size = self.size;
        artwork
    }
}
