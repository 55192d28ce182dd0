// V = r^(s · correctd / correctn) · (cos t, sin t), with s = numerator / denominator
// t = s · (φ + 2πk · root) and k = ⌊denominator · random⌋

override numerator: f32 = 3.0;
override denominator: f32 = 2.0;
override root: f32 = 1.0;
override correctn: f32 = 1.0;
override correctd: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let s = numerator / denominator;
    let t = s * (angle_from_x(p) + TAU * root * floor(denominator * random()));
    return weight * pow(dot(p, p), 0.5 * s * correctd / correctn) * direction(t);
}
