// V = θ/π · (sin πr, cos πr), with θ from the y axis

fn variation(p: vec2f, weight: f32) -> vec2f {
    // If r² underflowed to 0, x would lose its sign; see `builtin_short_pi` for why that matters.
    let r = sqrt(dot(p, p) + 1e-36);
    return weight * (angle_from_y(p) / PI * direction(builtin_short_pi * r).yx);
}
