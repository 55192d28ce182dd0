// V as in `edisc`, with its y negated, as in Fractorium
//@ fractorium edisc

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * vec2f(1.0, -1.0) * builtin_edisc(p);
}
