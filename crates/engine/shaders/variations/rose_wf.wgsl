// V = amp · cos(waves · θ) · (sin θ, cos θ), times random with the chance `filled`
// `waves` is rounded.

override amp: f32 = 0.5;
override waves: f32 = 4.0;
override filled: f32 = 0.85;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = angle_from_y(p);
    return weight * builtin_fill(filled) * amp * cos(round(waves) * t) * direction(t).yx;
}
