// V = |q|^(1/n − 1) · (r cos t, r sin t, q.z), with q = (x, y, depth / |n|)
// t = (φ + 2πk) / n and k = ⌊|n| · random⌋
// n is power rounded to a whole number, or 1 if that is 0.

override power: f32 = 2.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let n = builtin_whole_power(power);
    let q = vec3f(p.xy, p.z / abs(n));
    let t = builtin_root(p.xy, n, 1.0, floor(abs(n) * random())).y;
    return weight * pow(dot(q, q), 0.5 / n) * (vec3f(length(p.xy) * direction(t), q.z) / length(q));
}
