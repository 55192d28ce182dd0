// V = p / r² where x > 0, else p

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * select(p, p / dot(p, p), p.x > 0.0);
}
