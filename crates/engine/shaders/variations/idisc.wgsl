// V = φ/π · (cos t, sin t), with t = π / (r + 1)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * angle_from_x(p) / PI * direction(builtin_short_pi / (length(p) + 1.0));
}
