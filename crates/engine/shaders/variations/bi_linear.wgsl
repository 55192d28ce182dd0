// V = (y, x)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * p.yx;
}
