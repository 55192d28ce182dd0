// V = random · (cos t, sin t), with t a random angle
// The pre form is flam3's `pre_blur`: p′ = p + w · gaussian · (cos t, sin t).

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * random() * heading;
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + weight * random_gaussian() * random_direction();
}
