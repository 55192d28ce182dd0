// V = (0, 0, r)
// The pre and post forms keep x and y.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(0.0, 0.0, weight * length(p.xy));
}

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.xy, variation(p, weight).z);
}

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return pre_variation(p, weight);
}
