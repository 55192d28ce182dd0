// V = (2 · random − 1, 2 · random − 1)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (2.0 * vec2f(random(), random()) - 1.0);
}
