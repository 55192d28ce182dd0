//! The one visitor of numbers.
//!
//! Whatever has numbers has a function that shows each of them to a [`Walk`], with its name, range and role. That
//! function serves two purposes:
//!
//! - **Finding** numbers by their paths: for signals, `--set`, menus and the remote protocol.
//! - **Packing** them into the vector of a back end, in the order in which they are shown, and writing back what was
//!   learned. The vector may leave out some numbers that have paths, and hold others that have none.

use std::fmt::Write;

use bevy_color::Srgba;
use bevy_math::{Affine2, Vec2, Vec3};

use super::{Part, Role};
use crate::model::path::{NumberPath, Step};
use crate::model::{Composition, Groups, Locks, meanings};
use crate::variation::Variations;

/// The values that a number may be given. All of them are valid.
#[derive(Clone, Copy)]
pub struct Range {
    pub least: f32,
    pub most: f32,
}

/// Past any useful value, yet a product of three such and a zoom is still a finite `f32`.
const HUGE: f32 = 1e9;
pub const ANY: Range = Range { least: -HUGE, ..POSITIVE };
pub const NOT_NEGATIVE: Range = Range { least: 0.0, ..POSITIVE };
pub const POSITIVE: Range = Range { least: 1.0 / HUGE, most: HUGE };
pub const UNIT: Range = Range { least: 0.0, most: 1.0 };

/// One number, as a visitor sees it.
pub struct Visit<'a> {
    /// Empty while packing.
    pub path: &'a str,
    pub value: f32,
    pub range: Range,
    pub role: Role,
    /// Whether its role is in one of the groups that are learned.
    pub is_learnable: bool,
    pub is_locked: bool,
    /// The indices of the wanted paths that name just this number, and not a part of the model that holds it.
    pub named_by: &'a [usize],
}

/// It may answer with a new value for the number.
pub type Visitor<'a> = dyn FnMut(Visit) -> Option<f32> + 'a;

/// Where a walk goes next.
#[derive(Clone, Copy)]
enum Turn<'a> {
    Field(&'a str),
    Item {
        index: usize,
        name: Option<&'a str>,
    },
    /// An item that is spelled by its name.
    NamedItem {
        index: usize,
        name: &'a str,
    },
}

/// A wanted path or a lock, which is matched step by step as the walk goes down.
struct Pattern {
    path: NumberPath,
    /// The walk's depth at its first step.
    start: usize,
}

impl Pattern {
    /// Whether it still matches after a turn at this depth. Once it has ended, it matches all that lies within.
    fn allows(&self, depth: usize, turn: Turn) -> bool {
        let turn = match turn {
            Turn::NamedItem { index, name } => Turn::Item { index, name: Some(name) },
            other => other,
        };
        match (self.path.steps.get(depth - self.start), turn) {
            (None, _) | (Some(Step::Each), Turn::Item { .. }) => true,
            (Some(Step::Field(wanted)), Turn::Field(name)) => wanted == name,
            (Some(&Step::Index(wanted)), Turn::Item { index, .. }) => wanted == index,
            (Some(Step::Named(wanted)), Turn::Item { name, .. }) => name == Some(wanted),
            _ => false,
        }
    }

    /// The depth at which it has ended.
    fn end(&self) -> usize {
        self.start + self.path.steps.len()
    }
}

pub struct Walk<'a> {
    /// The groups that are learned, of whatever is being visited.
    pub learned: Groups,
    /// For the packed numbers that depend on it.
    pub composition: Composition,
    /// For the parameters that variations leave at their defaults. A walk that packs has none.
    pub variations: Option<&'a Variations>,
    /// The wanted paths, and after them the locks of all that holds the present place.
    patterns: Vec<Pattern>,
    wanted: usize,
    /// For each depth so far, the indices of the patterns that still match. Those of this depth start at `first_live`.
    live: Vec<usize>,
    first_live: usize,
    depth: usize,
    path: String,
    visitor: &'a mut Visitor<'a>,
}

impl<'a> Walk<'a> {
    /// A walk to the numbers that these paths name, or that lie within them.
    pub fn finding(
        wanted: Vec<NumberPath>,
        variations: &'a Variations,
        visitor: &'a mut Visitor<'a>,
    ) -> Self {
        Self {
            learned: Groups::ALL,
            variations: Some(variations),
            wanted: wanted.len(),
            live: (0..wanted.len()).collect(),
            patterns: wanted.into_iter().map(|path| Pattern { path, start: 0 }).collect(),
            ..Self::packing(Composition::default(), Groups::NONE, visitor)
        }
    }

    /// A walk to each number of the vector, in order.
    pub fn packing(composition: Composition, learned: Groups, visitor: &'a mut Visitor<'a>) -> Self {
        let (patterns, live, path) = Default::default();
        Self {
            learned,
            composition,
            variations: None,
            patterns,
            wanted: 0,
            live,
            first_live: 0,
            depth: 0,
            path,
            visitor,
        }
    }

    pub fn is_packing(&self) -> bool {
        self.variations.is_none()
    }

    /// Whether a wanted path goes further down than this. Numbers that would swamp a menu are shown only then.
    pub fn is_asked_for_more(&self) -> bool {
        self.live[self.first_live..]
            .iter()
            .any(|&index| index < self.wanted && self.patterns[index].end() > self.depth)
    }

    /// Applies locks to all that is visited within the present field or item.
    pub fn lock(&mut self, locks: &Locks) {
        for path in locks.names().flat_map(meanings) {
            self.live.push(self.patterns.len());
            self.patterns.push(Pattern { path, start: self.depth });
        }
    }

    /// Drops the locks that were applied at the top of the walk.
    pub(super) fn unlock(&mut self) {
        self.patterns.truncate(self.wanted);
        self.live.truncate(self.wanted);
    }

    fn turn(&mut self, turn: Turn, inside: &mut dyn FnMut(&mut Self)) {
        let (first, end) = (self.first_live, self.live.len());
        for at in first..end {
            if self.patterns[self.live[at]].allows(self.depth, turn) {
                self.live.push(self.live[at]);
            }
        }
        if self.is_packing() || self.live.get(end).is_some_and(|&index| index < self.wanted) {
            let (path_len, patterns) = (self.path.len(), self.patterns.len());
            _ = match turn {
                _ if self.is_packing() => Ok(()),
                Turn::Field(name) => write!(self.path, "{}{name}", if path_len == 0 { "" } else { "." }),
                Turn::Item { index, .. } => write!(self.path, "[{index}]"),
                Turn::NamedItem { name, .. } => write!(self.path, "[{name}]"),
            };
            (self.first_live, self.depth) = (end, self.depth + 1);
            inside(self);
            (self.first_live, self.depth) = (first, self.depth - 1);
            self.path.truncate(path_len);
            self.patterns.truncate(patterns);
        }
        self.live.truncate(end);
    }

    pub fn field(&mut self, name: &str, mut inside: impl FnMut(&mut Self)) {
        self.turn(Turn::Field(name), &mut inside);
    }

    /// An item of the list that the path so far names. If it has a `name`, a path may pick it by that.
    pub fn item(&mut self, index: usize, name: Option<&str>, mut inside: impl FnMut(&mut Self)) {
        self.turn(Turn::Item { index, name }, &mut inside);
    }

    /// An item whose name is its alone. Its path has that, which stays right when the list is put in another order.
    pub fn named_item(&mut self, index: usize, name: &str, mut inside: impl FnMut(&mut Self)) {
        self.turn(Turn::NamedItem { index, name }, &mut inside);
    }

    pub fn optional<T>(&mut self, name: &str, value: &mut Option<T>, inside: impl Fn(&mut Self, &mut T)) {
        value.iter_mut().for_each(|value| self.field(name, |walk| inside(walk, value)));
    }

    pub fn list<T>(&mut self, name: &str, items: &mut [T], mut inside: impl FnMut(&mut Self, usize, &mut T)) {
        self.field(name, |walk| {
            for (index, item) in items.iter_mut().enumerate() {
                walk.item(index, None, |walk| inside(walk, index, item));
            }
        });
    }

    /// Visits the number that the path so far names. Returns its new value, if that is another.
    pub fn here(&mut self, value: f32, range: Range, role: Role) -> Option<f32> {
        let live = &self.live[self.first_live..];
        let (wanted, locks) = live.split_at(live.partition_point(|&index| index < self.wanted));
        let named_by: Vec<usize> =
            wanted.iter().copied().filter(|&index| self.patterns[index].end() == self.depth).collect();
        let has_ended = |&index: &usize| self.patterns[index].end() <= self.depth;
        if !self.is_packing() && !wanted.iter().any(has_ended) {
            return None;
        }
        let (is_learnable, is_locked) = (role.is_in(self.learned), locks.iter().any(has_ended));
        let visit =
            Visit { path: &self.path, value, range, role, is_learnable, is_locked, named_by: &named_by };
        (self.visitor)(visit).filter(|&new| new != value)
    }

    /// A number that the model does not store as such. Returns its new value, if that is another.
    pub fn derived(&mut self, name: &str, value: f32, range: Range, role: Role) -> Option<f32> {
        let mut new = None;
        self.field(name, |walk| new = walk.here(value, range, role));
        new
    }

    pub fn number(&mut self, name: &str, number: &mut f32, range: Range, role: Role) {
        *number = self.derived(name, *number, range, role).unwrap_or(*number);
    }

    /// A number that is never learned.
    pub fn fixed(&mut self, name: &str, number: &mut f32, range: Range) {
        self.number(name, number, range, Role::Fixed);
    }

    /// Numbers that only the vector has.
    pub fn packed(&mut self, values: impl IntoIterator<Item = f32>) {
        if self.is_packing() {
            values.into_iter().for_each(|value| _ = self.here(value, ANY, Role::Fixed));
        }
    }

    /// The items of the list of numbers that the path so far names.
    pub fn numbers(&mut self, numbers: &mut [f32], range: Range, role: Role) {
        for (index, number) in numbers.iter_mut().enumerate() {
            self.item(index, None, |walk| *number = walk.here(*number, range, role).unwrap_or(*number));
        }
    }

    pub fn point(&mut self, name: &str, point: &mut Vec2, role: Role) {
        self.field(name, |walk| {
            walk.number("x", &mut point.x, ANY, role);
            walk.number("y", &mut point.y, ANY, role);
        });
    }

    pub fn point_3d(&mut self, name: &str, point: &mut Vec3, range: Range) {
        self.field(name, |walk| fixed_fields!(walk, point, range => x, y, z));
    }

    pub fn affine(&mut self, name: &str, affine: &mut Affine2, role: fn(Part) -> Role) {
        // The matrix is a SIMD vector, of which no part can be borrowed.
        let (mut x_axis, mut y_axis) = (affine.matrix2.x_axis, affine.matrix2.y_axis);
        self.field(name, |walk| {
            walk.field("matrix2", |walk| {
                walk.point("x_axis", &mut x_axis, role(Part::Matrix));
                walk.point("y_axis", &mut y_axis, role(Part::Matrix));
            });
            walk.point("translation", &mut affine.translation, role(Part::Translation));
        });
        *affine = Affine2::from_cols(x_axis, y_axis, affine.translation);
    }

    /// The channels of the colour that the path so far names.
    pub fn channels(&mut self, color: &mut Srgba, role: Role, role_of_alpha: Role) {
        self.number("red", &mut color.red, UNIT, role);
        self.number("green", &mut color.green, UNIT, role);
        self.number("blue", &mut color.blue, UNIT, role);
        self.number("alpha", &mut color.alpha, UNIT, role_of_alpha);
    }

    pub fn color(&mut self, name: &str, color: &mut Srgba) {
        self.field(name, |walk| walk.channels(color, Role::Color, Role::Alpha));
    }
}

/// Visits fields of one value that are never learned, by their own names.
macro_rules! fixed_fields {
    ($walk:expr, $value:expr, $range:expr => $($field:ident),+) => {{
        $($walk.fixed(stringify!($field), &mut $value.$field, $range);)+
    }};
}
pub(crate) use fixed_fields;
