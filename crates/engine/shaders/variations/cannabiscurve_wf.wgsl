// V = ρ · (cos θ, −sin θ), times random with the chance `filled`
// ρ = (1 + 0.9 cos 8θ)(1 + 0.1 cos 24θ)(0.9 + 0.1 cos 200θ)(1 + sin θ)

override filled: f32 = 0.85;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = angle_from_y(p);
    let leaves = (1.0 + 0.9 * cos(8.0 * t)) * (1.0 + sin(t));
    let teeth = (1.0 + 0.1 * cos(24.0 * t)) * (0.9 + 0.1 * cos(200.0 * t));
    return weight * builtin_fill(filled) * leaves * teeth * direction(-t);
}
