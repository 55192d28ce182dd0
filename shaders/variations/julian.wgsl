// V = r^(dist/power) · (cos t, sin t), with t = (φ + 2πk) / power and k = ⌊|power| · random⌋

override power: f32 = 1.0;
override dist: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let root = floor(abs(power) * random());
    let t = (angle_from_x(p) + TAU * root) / power;
    return weight * pow(dot(p, p), 0.5 * dist / power) * direction(t);
}
