// V = acos(2s − 1) / π · (cos t, sin t), with s = random^max(power, 0) and t a random angle

override power: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let heading = random_direction();
    return weight * builtin_sine_radius(power) * heading;
}
