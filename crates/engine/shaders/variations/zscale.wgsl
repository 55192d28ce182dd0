// V = (0, 0, depth)
// The pre and post forms keep x and y.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(0.0, 0.0, weight * p.z);
}

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.xy, variation(p, weight).z);
}

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return pre_variation(p, weight);
}
