// V = √(r² + 1 + sin aφ) · (cos φ, sin φ)

override a: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = angle_from_x(p);
    return weight * sqrt(dot(p, p) + 1.0 + sin(a * t)) * direction(t);
}
