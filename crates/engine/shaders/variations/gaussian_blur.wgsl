// V = gaussian · (cos t, sin t), with t a random angle
// The pre and post forms add w·V to the point.
//@ jwildfire gaussian_blur
//@ jwildfire gaussian

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * random_gaussian() * heading;
}

// It draws in the order of `pre_blur`, so the two give the same picture.
fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + weight * random_gaussian() * random_direction();
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return pre_variation(p, weight);
}
