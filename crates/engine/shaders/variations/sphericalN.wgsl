// V = (cos t, sin t) / r^dist, with t = φ + 2π · ⌊power · random⌋ / ⌊power⌋
//@ fractorium SphericalN

override power: f32 = 3.0;
override dist: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = angle_from_x(p) + TAU * floor(power * random()) / floor(power);
    return weight * pow(dot(p, p), -0.5 * dist) * direction(t);
}
