// V = the conjugate of √z, or √z / r, with even chances. Its x is negated where r < 1.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let root = builtin_sqrt(p);
    let chosen = select(root / r, vec2f(root.x, -root.y), random() < 0.5);
    return weight * vec2f(select(chosen.x, -chosen.x, r < 1.0), chosen.y);
}
