// V = acos(2s − 1) / π · (cos t, sin t), with s = random^max(power, 0) and t a random angle
// The pre and post forms add w·V to the point.

override power: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    // acos(2s − 1) = 2 atan2(√(1 − s), √s), and this form keeps a finite slope at both ends.
    let root = pow(1.0 - random(), 0.5 * max(power, 0.0));
    return 2.0 / PI * weight * atan2(sqrt(max(1.0 - root * root, EPSILON * EPSILON)), root) * heading;
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return p + variation(p, weight);
}
