// V is the conjugate of 1 / sin(πz/2), as in Fractorium
//@ fractorium csc

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.5 * PI * p;
    return weight * vec2f(1.0, -1.0) * complex_reciprocal(complex_sin(builtin_strip(z)));
}
