// V = cosh((acosh z + 2πik) / power), with k = ⌊|power| · random⌋
// `power` is rounded. If it is negative, z is first mirrored in the unit circle.

override power: f32 = 2.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = round(power);
    let e = builtin_acosh(select(p, p / dot(p, p), n < 0.0));
    return weight * complex_cos(vec2f(e.y + TAU * floor(abs(n) * random()), -e.x) / n);
}
