// V = (x, −y) where r ≤ |w|, else p

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * vec2f(p.x, select(-p.y, p.y, dot(p, p) > weight * weight));
}
