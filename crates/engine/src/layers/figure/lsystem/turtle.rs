//! An L-system's turtle. All but the angle and the taper is settled once, as a list of moves; a
//! move's end is then the sum of its own step and those of its ancestors.

use bevy_math::{DVec2, Vec2};
use bytemuck::{Pod, Zeroable};

use super::Grammar;
use crate::layers::figure::Segment;

/// The parent of a move that starts at the origin.
pub const ROOT: u32 = u32::MAX;

/// One `F`. Its step is `± taper^branch · e^(i · turns · angle)`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Move {
    /// The move at whose end it starts.
    pub parent: u32,
    /// Its heading, in multiples of the angle.
    turns: i32,
    /// -1 after an odd number of `|`.
    sign: f32,
    /// The number of `[` that are open.
    branch: u32,
}

struct Turtle<'a> {
    grammar: &'a Grammar,
    next: Move,
    /// What `+` adds to the turns. `]` does not bring it back.
    plus: i32,
    stack: Vec<Move>,
    moves: Vec<Move>,
}

impl Turtle<'_> {
    fn follow(&mut self, word: &[char], depth: u32) {
        let rules = &self.grammar.rules;
        for symbol in word {
            match (symbol, if depth > 0 { rules.get(symbol) } else { None }) {
                (_, Some(word)) => self.follow(word, depth - 1),
                ('F', _) => {
                    self.moves.push(self.next);
                    self.next.parent = self.moves.len() as u32 - 1;
                }
                ('+', _) => self.next.turns += self.plus,
                ('-', _) => self.next.turns -= self.plus,
                ('!', _) => self.plus = -self.plus,
                ('|', _) => self.next.sign = -self.next.sign,
                ('[', _) => {
                    self.stack.push(self.next);
                    self.next.branch += 1;
                }
                (']', _) => self.next = self.stack.pop().unwrap_or(self.next),
                _ => {}
            }
        }
    }
}

pub fn moves(grammar: &Grammar, depth: u32, is_mirrored: bool) -> Vec<Move> {
    let next = Move { parent: ROOT, turns: 0, sign: 1.0, branch: 0 };
    let mut turtle = Turtle {
        grammar,
        next,
        plus: if is_mirrored { -1 } else { 1 },
        stack: Vec::new(),
        moves: Vec::new(),
    };
    turtle.follow(&grammar.axiom, depth);
    turtle.moves
}

/// For each move, the sum of `term` over its own step and its ancestors'.
fn sums(moves: &[Move], angle: f32, log_taper: f32, term: impl Fn(&Move, DVec2) -> DVec2) -> Vec<Segment> {
    /// Most systems have few different steps, so each is cached, by a hash of its turns and its branch.
    const CACHE_LEN: usize = 512;
    let mut cache = [((0, u32::MAX), DVec2::ZERO); CACHE_LEN];
    let (mut ends, mut segments) =
        (Vec::<DVec2>::with_capacity(moves.len()), Vec::with_capacity(moves.len()));
    for one in moves {
        let (key, step) = &mut cache[(one.turns as usize).wrapping_add(37 * one.branch as usize) % CACHE_LEN];
        if *key != (one.turns, one.branch) {
            let length = (f64::from(log_taper) * f64::from(one.branch)).exp();
            (*key, *step) = (
                (one.turns, one.branch),
                length * DVec2::from_angle(f64::from(angle) * f64::from(one.turns)),
            );
        }
        let start = ends.get(one.parent as usize).copied().unwrap_or_default();
        let end = start + term(one, f64::from(one.sign) * *step);
        ends.push(end);
        segments.push([start.as_vec2(), end.as_vec2()]);
    }
    segments
}

/// The angle is in radians.
pub fn segments(moves: &[Move], angle: f32, log_taper: f32) -> Vec<Segment> {
    sums(moves, angle, log_taper, |_, step| step)
}

/// The derivatives of the [`segments`] by the angle and by the taper's logarithm.
pub struct Slopes([Vec<Segment>; 2]);

impl Slopes {
    pub fn new(moves: &[Move], angle: f32, log_taper: f32) -> Self {
        Self([
            sums(moves, angle, log_taper, |one, step| f64::from(one.turns) * step.perp()),
            sums(moves, angle, log_taper, |one, step| f64::from(one.branch) * step),
        ])
    }

    /// Takes the adjoint of the point at `share` along a line back to the two numbers.
    pub fn adjoint(&self, (line, share): (usize, f32), adjoint: Vec2, gradient: &mut [f32]) {
        for (sum, slopes) in gradient.iter_mut().zip(&self.0) {
            *sum += adjoint.dot(slopes[line][0].lerp(slopes[line][1], share));
        }
    }
}
