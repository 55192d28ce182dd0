// V = (ln r / ln base, φ): `log` with a base, as in Apophysis 7X
//@ apophysis log
//@ fractorium log

override base: f32 = 2.718281828459045;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * complex_log(p) / vec2f(log(base), 1.0);
}
