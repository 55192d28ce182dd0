// V = sin(πz/2), as in Fractorium
//@ fractorium sin

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.5 * PI * p;
    return weight * complex_sin(z);
}
