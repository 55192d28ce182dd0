// The unit disc, turned by π · ang1, is folded into one drop of a yin and yang whose head has the
// given radius. If dual_t > ½, half of the points make the other drop, turned by π · ang2.
// Outside the disc V = p if outside > ½, else 0.

override radius: f32 = 0.5;
override ang1: f32 = 0.0;
override ang2: f32 = 0.0;
override dual_t: f32 = 1.0;
override outside: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    if dot(p, p) >= 1.0 {
        return select(vec2f(), weight * p, outside > 0.5);
    }
    let other = dual_t > 0.5 && random() > 0.5;
    let size = select(saturate(radius), 1.0 - saturate(radius), other);
    let u = complex_multiply(p, direction(PI * select(ang1, ang2, other)));
    var v = (1.0 - size) * u + vec2f(size, 0.0);
    if u.y > 0.0 {
        // A chord's height picks the place on a half circle, and the place on the chord its radius.
        let chord = sqrt(1.0 - u.y * u.y);
        let inset = 0.5 * (1.0 - u.x / chord) * (size - 1.0);
        // The sine is √(1 − (2 · chord − 1)²), written so that it does not cancel near y = 0.
        let arc = vec2f(2.0 * chord - 1.0, 2.0 * u.y * sqrt(chord / (1.0 + chord)));
        v = (1.0 + inset) * arc + vec2f(inset, 0.0);
    }
    return select(weight, -weight, other) * v;
}
