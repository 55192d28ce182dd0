// V = (x, −y) where x > 0, else p

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * vec2f(p.x, select(p.y, -p.y, p.x > 0.0));
}
