// V = gaussian · (sin s cos t, sin s sin t, cos s), with t a random angle and s = π · random
// The pre and post forms add w·V to the point.

fn variation(p: vec3f, weight: f32) -> vec3f {
    let heading = random_direction();
    let radius = weight * random_gaussian();
    let tilt = direction(PI * random());
    return radius * vec3f(tilt.y * heading, tilt.x);
}

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    return p + variation(p, weight);
}

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return p + variation(p, weight);
}
