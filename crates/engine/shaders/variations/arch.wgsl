// V = sin t · (1, tan t), with t = πw · random
// The pre and post forms add w·V to the point.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = PI * weight * random();
    return weight * sin(t) * vec2f(1.0, tan(t));
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}
