// V = (2/π) · acoth z = ln((z + 1) / (z − 1)) / π, with its parts exchanged

fn variation(p: vec2f, weight: f32) -> vec2f {
    let one = vec2f(1.0, 0.0);
    return weight / PI * complex_log(complex_divide(p + one, p - one)).yx;
}
