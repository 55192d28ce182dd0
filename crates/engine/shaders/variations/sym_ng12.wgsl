// V is one of the eight images, under the symmetries of a square, of p + (space, space)
// Each is moved by (spacex, spacey), with the signs that the symmetry gives to its coordinates.

override space: f32 = 0.0;
override spacex: f32 = 0.0;
override spacey: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = select(p, p.yx, random() < 0.5) + space + vec2f(spacex, spacey);
    return weight * vec2f(builtin_random_sign(), builtin_random_sign()) * u;
}
