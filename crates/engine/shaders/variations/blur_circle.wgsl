// V = √random · (cos t, sin t), with t a random angle: an evenly filled disc

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * sqrt(random()) * heading;
}
