// The term is √((r² − √(r² · (w²r² − 4x²y²) / w)) / 2) · (1/x, 1/y)
// With w = 1 it maps the unit disc to a square. Where a root is not real, the point is lost.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let square = dot(p, p);
    let root = sqrt(square * (weight * weight * square - 4.0 * p.x * p.x * p.y * p.y) / weight);
    return select(sqrt(0.5 * (square - root)) / p, vec2f(), weight == 0.0);
}
