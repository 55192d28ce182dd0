// V = tan(πz/4), as in Fractorium
//@ fractorium tan

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.25 * PI * p;
    return weight * builtin_tan(z);
}
