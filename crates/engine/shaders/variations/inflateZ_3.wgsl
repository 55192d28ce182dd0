// V = (0, 0, (π − φ) · cos(3φ + y − x) / 5)

fn variation(p: vec3f, weight: f32) -> vec3f {
    let t = angle_from_x(p.xy);
    return vec3f(0.0, 0.0, weight * 0.2 * (PI - t) * cos(3.0 * t + p.y - p.x));
}
