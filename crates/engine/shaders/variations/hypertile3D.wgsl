// V as in `poincare3D`, with (−c.x, c.y, 0) for its c, from the c of `hypertile`

override p: f32 = 3.0;
override q: f32 = 7.0;
override n: f32 = 0.0;

fn variation(point: vec3f, weight: f32) -> vec3f {
    let c = builtin_tile_step(p, q, max(round(n), 0.0));
    return weight * builtin_ball_shift(point, vec3f(-c.x, c.y, 0.0));
}
