// V is one of the six images, under the symmetries of a triangle, of p + |radius|/√2 · (1, 1)
// It is moved by ±(stepx, stepy)/2, with a random sign.

override radius: f32 = 0.0;
override stepx: f32 = 0.0;
override stepy: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = (p + abs(radius) * sqrt(0.5)) * vec2f(1.0, builtin_random_sign());
    let turn = direction(TAU * (floor(3.0 * random()) / 3.0 - 0.25));
    let image = complex_multiply(u, turn);
    return weight * (image + 0.5 * builtin_random_sign() * vec2f(stepx, stepy));
}
