// V = cos x · cos³ y · (cos³ x, sin³ x)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_petal(p);
}
