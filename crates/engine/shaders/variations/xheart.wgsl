// V = (4x, (6 + 2 · ratio) · y) / (r² + 4), turned by π/4 + angle · π/8
// Its y is negated where its x is not positive.

override angle: f32 = 0.0;
override ratio: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = vec2f(4.0, 6.0 + 2.0 * ratio) * p / (dot(p, p) + 4.0);
    let v = complex_multiply(u, direction(PI * (0.25 + 0.125 * angle)));
    return weight * vec2f(v.x, select(-v.y, v.y, v.x > 0.0));
}
