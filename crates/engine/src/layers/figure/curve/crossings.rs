//! Counts where a line through points meets itself.

use bevy_math::{DVec2, IVec2, Vec2};

/// The signs are exact for points whose coordinates are alike in size: their differences, and the
/// products of those, then fit in 64 bits.
fn meet([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let straddles = |from: DVec2, to: DVec2, ends: [DVec2; 2]| {
        let [one, other] = ends.map(|end| (to - from).perp_dot(end - from));
        one.min(other) <= 0.0 && one.max(other) >= 0.0
    };
    let boxes_meet = a.min(b).max(c.min(d)).cmple(a.max(b).min(c.max(d))).all();
    boxes_meet && straddles(a, b, [c, d]) && straddles(c, d, [a, b])
}

/// Only lines that share a cell of a grid are compared.
pub fn count(points: &[Vec2]) -> u64 {
    let lines = points.len() - 1;
    let line = |index: usize| [points[index], points[index + 1]].map(|point| point.as_dvec2());
    let squares: f64 = (0..lines).map(line).map(|[a, b]| a.distance_squared(b)).sum();
    // A cell is about as long as a line, so each line lies in few cells.
    let side = (squares / lines as f64).sqrt();
    if !side.is_normal() {
        return 0;
    }
    let cells = |index: usize| {
        let [a, b] = line(index);
        [a.min(b), a.max(b)].map(|corner| (corner / side).floor().as_ivec2())
    };
    let mut entries: Vec<([i32; 2], usize)> = Vec::new();
    for index in 0..lines {
        let [low, high] = cells(index);
        entries.extend((low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| ([x, y], index))));
    }
    entries.sort_unstable();
    let mut count = 0;
    for cell in entries.chunk_by(|a, b| a.0 == b.0) {
        for (place, &(at, one)) in cell.iter().enumerate() {
            // A pair counts in the first cell that the two share.
            let is_first = |other: usize| cells(one)[0].max(cells(other)[0]) == IVec2::from(at);
            let others = cell[place..].iter().map(|entry| entry.1).filter(|&other| other > one + 1);
            count += others.filter(|&other| meet(line(one), line(other)) && is_first(other)).count() as u64;
        }
    }
    count
}
