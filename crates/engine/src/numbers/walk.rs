//! Walks the numbers of an artwork by their paths: all of them, or straight to one.

use std::fmt::Write;

use bevy_color::Srgba;
use bevy_math::{Affine2, Vec2, Vec3};

/// The values that a number may be given.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub least: f32,
    pub most: f32,
}

impl Bounds {
    /// Past any useful value, yet a product of three such and a zoom is still a finite `f32`.
    const HUGE: f32 = 1e9;
    pub const ANY: Self = Self::at_least(-Self::HUGE);
    pub const NOT_NEGATIVE: Self = Self::at_least(0.0);
    pub const POSITIVE: Self = Self::at_least(1.0 / Self::HUGE);
    pub const UNIT: Self = Self { least: 0.0, most: 1.0 };

    pub const fn at_least(least: f32) -> Self {
        Self { least, most: Self::HUGE }
    }
}

/// Hears the path, the value and the bounds of a number, and may answer with a new value.
pub(super) type Visitor<'a> = dyn FnMut(&str, f32, Bounds) -> Option<f32> + 'a;

pub(super) struct Walk<'a> {
    /// The path of the one number to visit, if not all.
    wanted: Option<&'a str>,
    /// The path so far.
    path: String,
    visitor: &'a mut Visitor<'a>,
}

impl<'a> Walk<'a> {
    pub fn new(wanted: Option<&'a str>, visitor: &'a mut Visitor<'a>) -> Self {
        Self { wanted, path: String::new(), visitor }
    }

    /// Whether it visits all numbers, for a menu.
    pub fn is_listing(&self) -> bool {
        self.wanted.is_none()
    }

    /// Goes on inside what has just been added to the path, and then cuts that back to `length`.
    fn descend(&mut self, length: usize, inside: impl FnOnce(&mut Self)) {
        if self.wanted.is_none_or(|wanted| wanted.starts_with(&self.path)) {
            inside(self);
        }
        self.path.truncate(length);
    }

    pub fn field(&mut self, name: &str, inside: impl FnOnce(&mut Self)) {
        let length = self.path.len();
        self.path.extend((length > 0).then_some('.'));
        self.path.push_str(name);
        self.descend(length, inside);
    }

    pub fn optional<T>(&mut self, name: &str, value: &mut Option<T>, inside: impl FnOnce(&mut Self, &mut T)) {
        if let Some(value) = value {
            self.field(name, |walk| inside(walk, value));
        }
    }

    /// Visits the items of the list that the path so far names.
    pub fn list_here<T>(&mut self, items: &mut [T], mut inside: impl FnMut(&mut Self, &mut T)) {
        let length = self.path.len();
        let (skipped, taken) = match self.wanted {
            Some(wanted) => split_index(&wanted[length..], "").map_or((0, 0), |(index, _)| (index, 1)),
            None => (0, items.len()),
        };
        for (index, item) in items.iter_mut().enumerate().skip(skipped).take(taken) {
            _ = write!(self.path, "[{index}]");
            self.descend(length, |walk| inside(walk, item));
        }
    }

    pub fn list<T>(&mut self, name: &str, items: &mut [T], inside: impl FnMut(&mut Self, &mut T)) {
        self.field(name, |walk| walk.list_here(items, inside));
    }

    /// Visits the number that the path so far names.
    pub fn here(&mut self, value: f32, bounds: Bounds, set: impl FnOnce(f32)) {
        if self.wanted.is_none_or(|wanted| wanted == self.path)
            && let Some(new) = (self.visitor)(&self.path, value, bounds)
        {
            set(new);
        }
    }

    /// A number that the model does not store as such.
    pub fn derived(&mut self, name: &str, value: f32, bounds: Bounds, set: impl FnOnce(f32)) {
        self.field(name, |walk| walk.here(value, bounds, set));
    }

    pub fn number(&mut self, name: &str, number: &mut f32, bounds: Bounds) {
        self.derived(name, *number, bounds, |new| *number = new);
    }

    pub fn numbers(&mut self, name: &str, numbers: &mut [f32], bounds: Bounds) {
        self.list(name, numbers, |walk, number| walk.here(*number, bounds, |new| *number = new));
    }

    pub fn point(&mut self, name: &str, point: &mut Vec2) {
        self.field(name, |walk| {
            walk.number("x", &mut point.x, Bounds::ANY);
            walk.number("y", &mut point.y, Bounds::ANY);
        });
    }

    pub fn place(&mut self, name: &str, place: &mut Vec3) {
        self.field(name, |walk| {
            walk.number("x", &mut place.x, Bounds::ANY);
            walk.number("y", &mut place.y, Bounds::ANY);
            walk.number("z", &mut place.z, Bounds::ANY);
        });
    }

    pub fn affine(&mut self, name: &str, affine: &mut Affine2) {
        // The matrix is a SIMD vector, of which no part can be borrowed.
        let (mut x_axis, mut y_axis) = (affine.matrix2.x_axis, affine.matrix2.y_axis);
        self.field(name, |walk| {
            walk.point("translation", &mut affine.translation);
            walk.point("matrix2.x_axis", &mut x_axis);
            walk.point("matrix2.y_axis", &mut y_axis);
        });
        *affine = Affine2::from_cols(x_axis, y_axis, affine.translation);
    }

    /// The channels of the colour that the path so far names.
    pub fn channels(&mut self, color: &mut Srgba) {
        self.number("red", &mut color.red, Bounds::UNIT);
        self.number("green", &mut color.green, Bounds::UNIT);
        self.number("blue", &mut color.blue, Bounds::UNIT);
        self.number("alpha", &mut color.alpha, Bounds::UNIT);
    }

    pub fn color(&mut self, name: &str, color: &mut Srgba) {
        self.field(name, |walk| walk.channels(color));
    }
}

/// The index in a path that starts with `list[index]`, and what follows it.
pub(crate) fn split_index<'a>(path: &'a str, list: &str) -> Option<(usize, &'a str)> {
    let (index, rest) = path.strip_prefix(list)?.strip_prefix('[')?.split_once(']')?;
    Some((index.parse().ok()?, rest))
}
