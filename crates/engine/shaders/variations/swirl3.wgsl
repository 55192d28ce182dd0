// V = p turned by shift · ln r

override shift: f32 = 0.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * complex_multiply(p, direction(0.5 * shift * log(dot(p, p) + EPSILON)));
}
