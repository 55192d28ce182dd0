// The term is w · (1 − shift²) · (u.x, stretch · u.y) / |u|² + (shift, 0), with u = p/r² + (shift, 0)

override shift: f32 = 2.0;
override stretch: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = p / dot(p, p) + vec2f(shift, 0.0);
    return weight * (1.0 - shift * shift) * vec2f(1.0, stretch) * u / dot(u, u) + vec2f(shift, 0.0);
}
