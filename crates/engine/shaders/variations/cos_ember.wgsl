// V = cos(πz/2), as in Fractorium
//@ fractorium cos

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.5 * PI * p;
    return weight * complex_cos(z);
}
