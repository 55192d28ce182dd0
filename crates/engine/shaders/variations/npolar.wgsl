// For an odd parity, V = parity · a random n-th root of z.
// For an even one, the term is P(w · a random n-th root of P(p)) with its coordinates exchanged,
// where P(p) = w/π · (θ, ln r). Both parameters are rounded, and n = 0 counts as 1.

override parity: f32 = 0.0;
override n: f32 = 1.0;

fn polar(p: vec2f, weight: f32) -> vec2f {
    return weight / PI * complex_log(p.yx).yx;
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let odd = round(parity) % 2.0 != 0.0;
    let order = select(round(n), 1.0, round(n) == 0.0);
    let root = builtin_root(select(polar(p, weight), p, odd), order, 1.0, floor(abs(order) * random()));
    let v = weight * root.x * direction(root.y);
    return select(polar(v, weight).yx, round(parity) * v, odd);
}
