// V = (z + c̄) / (cz + 1), with c = ρ · e^(2πik/p) and k = ⌊p · random⌋
// ρ² = (cos(2π/p) + cos(2π/q)) / (1 + cos(2π/q)) where that is not negative, else 1
// p and q are rounded to whole numbers of at least 3. `p` is a parameter here, so the point is `z`.

override p: f32 = 3.0;
override q: f32 = 7.0;

fn variation(z: vec2f, weight: f32) -> vec2f {
    let c = builtin_tile_step(p, q, floor(max(round(p), 3.0) * random()));
    return weight * complex_divide(z + vec2f(c.x, -c.y), complex_multiply(c, z) + vec2f(1.0, 0.0));
}
