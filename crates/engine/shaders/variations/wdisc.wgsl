// V = φ/π · (cos t, sin t), with t = π / (r + 1), or π less that where φ > 0

fn variation(p: vec2f, weight: f32) -> vec2f {
    let phi = angle_from_x(p);
    let t = builtin_short_pi / (length(p) + 1.0);
    return weight * phi / PI * direction(select(t, builtin_short_pi - t, phi > 0.0));
}
