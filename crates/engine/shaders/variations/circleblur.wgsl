// V as in `blur_circle`. In Fractorium that one keeps the depth, and this one does not.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * sqrt(random()) * heading;
}
