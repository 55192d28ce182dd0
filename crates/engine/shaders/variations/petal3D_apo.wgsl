// V is `petal` with its y times `width`. Its z is Zshape times a blend of two profiles, by the share
// min(2 · style², 1): from a + sin|π · scale2 · y| to ±(a + w · V.y · scale2/2), with the sign of `style`.
// a = (x · max(|scale1| − 1, 0) − sin(π · scale1 · x)) / 2

override width: f32 = 1.0;
override Zshape: f32 = 0.25;
override scale1: f32 = 0.25;
override scale2: f32 = 0.25;
override style: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let term = weight * builtin_petal(p.xy) * vec2f(1.0, width);
    let along = 0.5 * (p.x * max(abs(scale1) - 1.0, 0.0) - sin(PI * scale1 * p.x));
    let first = along + sin(abs(PI * scale2 * p.y));
    let second = sign(style) * (along + 0.5 * term.y * scale2);
    return vec3f(term, weight * Zshape * mix(first, second, min(2.0 * style * style, 1.0)));
}
