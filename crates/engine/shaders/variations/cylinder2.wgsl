// V = (x / √(x² + 1), y)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * vec2f(p.x / sqrt(p.x * p.x + 1.0), p.y);
}
