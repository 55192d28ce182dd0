// V = p, with its depth

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight * p;
}
