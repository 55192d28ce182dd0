// V = (random − ½, random − ½)
// The pre and post forms add w·V to the point.
//@ jwildfire blur_square

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (vec2f(random(), random()) - 0.5);
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}
