// V as in `hypertile1`, with k = n in place of a random number. n is rounded, and at least 0.

override p: f32 = 3.0;
override q: f32 = 7.0;
override n: f32 = 1.0;

fn variation(z: vec2f, weight: f32) -> vec2f {
    let c = builtin_tile_step(p, q, max(round(n), 0.0));
    return weight * complex_divide(z + vec2f(c.x, -c.y), complex_multiply(c, z) + vec2f(1.0, 0.0));
}
