// V = e^y / 2π · (sin x, cos x)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight / TAU * complex_exp(p.yx).yx;
}
