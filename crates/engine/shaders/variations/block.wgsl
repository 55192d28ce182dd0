// V = (e(x, y), e(y, x)), with e the x of `elliptic`

fn variation(p: vec2f, weight: f32) -> vec2f {
    return 2.0 / PI * weight * vec2f(atan2(p.x, builtin_elliptic(p).y), atan2(p.y, builtin_elliptic(p.yx).y));
}
