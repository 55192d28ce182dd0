// V = 1 / cos πz, as in Fractorium
//@ fractorium sec

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = PI * p;
    return weight * complex_reciprocal(complex_cos(builtin_strip(z)));
}
