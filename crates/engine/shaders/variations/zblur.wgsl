// V = (0, 0, gaussian)

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(0.0, 0.0, weight * random_gaussian());
}
