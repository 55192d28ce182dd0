// V = s^(2/3) times a random unit vector in three dimensions, with s the radius of `sineblur`

override power: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let height = 2.0 * random() - 1.0;
    let heading = vec3f(sqrt(1.0 - height * height) * random_direction(), height);
    return weight * pow(builtin_sine_radius(power), 2.0 / 3.0) * heading;
}
