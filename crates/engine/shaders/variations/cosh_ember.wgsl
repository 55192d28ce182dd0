// V = cosh(πz/2), as in Fractorium
//@ fractorium cosh

fn variation(p: vec2f, weight: f32) -> vec2f {
    let z = 0.5 * PI * p;
    return weight * complex_cos(vec2f(-z.y, z.x));
}
