// w·V = p + w · gaussian · (cos t, sin t), with t a random angle

fn variation(p: vec2f, weight: f32) -> vec2f {
    return p + weight * random_gaussian() * random_direction();
}
