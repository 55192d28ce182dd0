// V = random · (cos t, sin t), with t a random angle
// The post form adds w·V to the point. The pre form is flam3's `pre_blur`, which adds
// w · gaussian · (cos t, sin t) instead.
//@ fractorium pre_blur as pre_added

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * random() * heading;
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + weight * random_gaussian() * random_direction();
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}
