//! The Nelder–Mead downhill simplex, for costs that have no gradient.
//!
//! argmin's is a whole framework, and has no way to hold a parameter fixed bit for bit.

// The method's standard moves of the worst vertex, as shares of the way to it from the centroid of
// the others.
const REFLECTION: f32 = -1.0;
const EXPANSION: f32 = -2.0;
const CONTRACTION: f32 = 0.5;
/// When no move helps, the simplex shrinks by this factor towards its best vertex.
const SHRINKAGE: f32 = 0.5;

struct Vertex {
    cost: f32,
    point: Vec<f32>,
}

/// Minimizes `cost` from `parameters` on, leaves the best point there, and returns its cost.
///
/// `steps` is the size of the first simplex along each axis; a parameter whose step is 0 stays fixed.
/// It stops after about `evaluations` calls of `cost`. With 0 it only evaluates the start.
pub fn minimize(
    parameters: &mut [f32],
    steps: &[f32],
    evaluations: usize,
    cost: impl Fn(&[f32]) -> f32,
) -> f32 {
    let left = std::cell::Cell::new(evaluations);
    let vertex = |point: Vec<f32>| {
        left.set(left.get().saturating_sub(1));
        // `min` turns NaN into the highest cost.
        Vertex { cost: cost(&point).min(f32::MAX), point }
    };
    let along = |from: &[f32], to: &[f32], share: f32| {
        vertex(from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect())
    };
    let mut simplex = vec![vertex(parameters.to_vec())];
    for (axis, step) in steps.iter().enumerate().filter(|&(_, &step)| step != 0.0 && evaluations > 0) {
        let mut point = parameters.to_vec();
        point[axis] += step;
        simplex.push(vertex(point));
    }
    loop {
        simplex.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let [better @ .., worst] = &mut simplex[..] else { break };
        let (Some(best), Some(second_worst), 1..) = (better.first(), better.last(), left.get()) else {
            break;
        };
        // Measured from the best vertex, so that a fixed parameter keeps every bit.
        let mean = |axis: usize| {
            better.iter().map(|other| other.point[axis] - best.point[axis]).sum::<f32>() / better.len() as f32
        };
        let centroid: Vec<f32> = (0..parameters.len()).map(|axis| best.point[axis] + mean(axis)).collect();
        let reflected = along(&centroid, &worst.point, REFLECTION);
        if reflected.cost < best.cost {
            let expanded = along(&centroid, &worst.point, EXPANSION);
            *worst = if expanded.cost < reflected.cost { expanded } else { reflected };
        } else if reflected.cost < second_worst.cost {
            *worst = reflected;
        } else {
            let share = if reflected.cost < worst.cost { -CONTRACTION } else { CONTRACTION };
            let contracted = along(&centroid, &worst.point, share);
            if contracted.cost < worst.cost.min(reflected.cost) {
                *worst = contracted;
            } else {
                let best = best.point.clone();
                simplex[1..].iter_mut().for_each(|other| *other = along(&best, &other.point, SHRINKAGE));
            }
        }
    }
    parameters.copy_from_slice(&simplex[0].point);
    simplex[0].cost
}

/// Keeps the `count` of least cost, the best first. NaN is the highest cost.
pub fn keep_best<T>(all: &mut Vec<T>, count: usize, cost: impl Fn(&T) -> f32) {
    all.sort_by(|a, b| cost(a).min(f32::MAX).total_cmp(&cost(b).min(f32::MAX)));
    all.truncate(count);
}
