// V = (sign(u) · √(u² + x²), sign(v) · √(v² + y²)), where p = u · (a, b) + v · (c, d)

override a: f32 = 1.0;
override b: f32 = 0.0;
override c: f32 = 0.0;
override d: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = vec2f(d * p.x - c * p.y, a * p.y - b * p.x) / (a * d - b * c);
    return weight * sign(u) * sqrt(u * u + p * p + EPSILON * EPSILON);
}
