// V is the conjugate of 1 / cosh(πz/4), as in Fractorium
//@ fractorium sech

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.25 * PI * p;
    return weight * complex_reciprocal(complex_cos(builtin_strip(z.yx)));
}
