// V as in `hypertile3D`, with n = ⌊p · random⌋

override p: f32 = 3.0;
override q: f32 = 7.0;

fn variation(point: vec3f, weight: f32) -> vec3f {
    let c = builtin_tile_step(p, q, floor(max(round(p), 3.0) * random()));
    return weight * builtin_ball_shift(point, vec3f(-c.x, c.y, 0.0));
}
