// V is the conjugate of coth(πz/4), as in Fractorium
//@ fractorium coth

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.25 * PI * p;
    return weight * vec2f(-1.0, 1.0) * builtin_cot(z.yx).yx;
}
