// V = (z + ρ) / (ρz + 1) · e^(2πik/p), with ρ and k as in `hypertile1`
// `p` is a parameter here, so the point is `z`.

override p: f32 = 3.0;
override q: f32 = 7.0;

fn variation(z: vec2f, weight: f32) -> vec2f {
    let rho = builtin_tile_step(p, q, 0.0).x;
    let sides = max(round(p), 3.0);
    let turn = direction(TAU * floor(sides * random()) / sides);
    let moved = complex_divide(z + vec2f(rho, 0.0), rho * z + vec2f(1.0, 0.0));
    return weight * complex_multiply(moved, turn);
}
