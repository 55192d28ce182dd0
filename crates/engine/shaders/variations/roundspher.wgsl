// V = w · p / (1 + (2r/π)²)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * weight / (1.0 + 4.0 / (PI * PI) * dot(p, p)) * p;
}
