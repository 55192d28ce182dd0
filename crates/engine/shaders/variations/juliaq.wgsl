// V = r^(divisor/power) · (cos t, sin t), with t = (divisor · φ + 2πk) / power and k = ⌊|power| · random⌋
// Both parameters are rounded.

override power: f32 = 3.0;
override divisor: f32 = 2.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = round(power);
    let logarithm = round(divisor) * complex_log(p) + vec2f(0.0, TAU * floor(abs(n) * random()));
    return weight * complex_exp(logarithm / n);
}
