// V = sinh(πz/4), as in Fractorium
//@ fractorium sinh

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.25 * PI * p;
    return weight * complex_sin(z.yx).yx;
}
