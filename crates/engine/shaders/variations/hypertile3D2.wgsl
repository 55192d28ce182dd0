// V is that of `poincare3D` with c = (−ρ, 0, 0), turned by 2πk/p about the depth axis
// ρ and k are as in `hypertile1`.

override p: f32 = 3.0;
override q: f32 = 7.0;

fn variation(u: vec3f, weight: f32) -> vec3f {
    let rho = builtin_tile_step(p, q, 0.0).x;
    let sides = max(round(p), 3.0);
    let turn = direction(TAU * floor(sides * random()) / sides);
    let moved = builtin_ball_shift(u, vec3f(-rho, 0.0, 0.0));
    return weight * vec3f(complex_multiply(moved.xy, turn), moved.z);
}
