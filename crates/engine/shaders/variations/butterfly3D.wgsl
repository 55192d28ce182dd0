// V = k · (x, 2y, |y| · r/2), with k = 4/√(3π) · √(|xy| / (x² + 4y²))

fn variation(p: vec3f, weight: f32) -> vec3f {
    let u = vec2f(p.x, 2.0 * p.y);
    let k = 4.0 / sqrt(3.0 * PI) * sqrt(abs(p.x * p.y) / (dot(u, u) + EPSILON));
    return weight * k * vec3f(u, 0.5 * abs(p.y) * length(p.xy));
}
