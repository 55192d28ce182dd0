// V = (sin 2θ + sin(6θ)/4) · (sin θ, cos θ), times random with the chance `filled`

override filled: f32 = 0.85;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = angle_from_y(p);
    return weight * builtin_fill(filled) * (sin(2.0 * t) + 0.25 * sin(6.0 * t)) * direction(t).yx;
}
