// V is the conjugate of 1 / sinh(πz/4), as in Fractorium
//@ fractorium csch

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.25 * PI * p;
    return weight * vec2f(1.0, -1.0) * complex_reciprocal(complex_sin(builtin_strip(z.yx)).yx);
}
