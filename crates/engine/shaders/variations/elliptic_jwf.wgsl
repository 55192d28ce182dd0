// V as in `elliptic`. Where mode rounds to 1, its y has a random sign, as in JWildfire.
//@ jwildfire elliptic

override mode: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let ellipse = builtin_elliptic(p);
    let mirrored = (round(mode) == 1.0) & (random() < 0.5);
    return 2.0 / PI * weight * vec2f(atan2(p.x, ellipse.y), select(ellipse.x, -ellipse.x, mirrored));
}
