// V = (0, 0, 1)
// The pre and post forms add w·V to the point.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(0.0, 0.0, weight);
}

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    return p + variation(p, weight);
}

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return p + variation(p, weight);
}
