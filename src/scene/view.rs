//! A rectangle of a composition, drawn as a picture of its own.

use bevy::math::DVec2;
use bevy::prelude::*;

use super::Picture;
use crate::draw::Camera;
use crate::error::{Result, ensure};

/// A component that makes this entity's [`Picture`] show one rectangle of a composition.
///
/// Use it to pan and zoom, or to split one composition over several screens. The tone mapping stays that
/// of the whole composition.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// # let mut world = World::new();
/// let art = world.spawn((Composition::default(), children![Flame::random(4, 1)])).id();
/// world.spawn((View::of(art, Rect::new(0.0, 0.0, 0.5, 1.0)), Sprite::default())); // The left half.
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(Picture)]
#[non_exhaustive]
pub struct View {
    /// The rectangle to show, where the whole picture runs from (0, 0) at the top left to (1, 1). It may
    /// reach beyond the picture.
    pub rect: Rect,
    /// The picture's size in pixels. By default it has the rectangle's aspect ratio and the
    /// composition's long side. With another aspect ratio, more shows beside the rectangle.
    pub size: Option<UVec2>,
    /// The entity with the composition, if it is not this one.
    #[entities]
    pub source: Option<Entity>,
    /// Magnifies the composition about [`center`](Self::center), before the rectangle is taken of it. A
    /// flame whose variations are all linear stays sharp up to [`limits::ZOOM`](crate::limits::ZOOM).
    pub zoom: f64,
    /// The point that is in the middle, in picture space: the long side runs from -1 to 1, with y down.
    pub center: DVec2,
}

impl Default for View {
    fn default() -> Self {
        Self::new(Rect::new(0.0, 0.0, 1.0, 1.0))
    }
}

impl View {
    /// A view of the composition on the same entity.
    pub fn new(rect: Rect) -> Self {
        Self { rect, size: None, source: None, zoom: 1.0, center: DVec2::ZERO }
    }

    /// A view of the composition on another entity.
    pub fn of(source: Entity, rect: Rect) -> Self {
        Self { source: Some(source), ..Self::new(rect) }
    }

    /// Sets the picture's size.
    #[must_use]
    pub fn with_size(self, size: UVec2) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Sets the [`zoom`](Self::zoom) and the [`center`](Self::center).
    #[must_use]
    pub fn with_zoom(self, zoom: f64, center: DVec2) -> Self {
        Self { zoom, center, ..self }
    }

    pub(super) fn size_for(&self, composition: UVec2) -> UVec2 {
        let part = self.rect.size() * composition.as_vec2();
        let own = part / part.max_element() * composition.max_element() as f32;
        self.size.unwrap_or(own.round().as_uvec2().max(UVec2::ONE))
    }

    pub(super) fn camera(&self, composition: UVec2) -> Result<Camera> {
        ensure(self.rect.size().is_finite() && self.rect.size().min_element() > 0.0, || {
            "a view's rectangle must be finite, with a width and a height above 0".into()
        })?;
        let (size, old) = (self.size_for(composition), composition.as_dvec2());
        let magnification = (size.as_dvec2() / (self.rect.size().as_dvec2() * old)).min_element();
        let offset = (self.rect.center().as_dvec2() - 0.5) * 2.0 * old / old.max_element();
        let zoom = self.zoom * magnification * old.max_element() / f64::from(size.max_element());
        Ok(Camera { center: self.center + offset / self.zoom, zoom, size })
    }
}
