// The term is u = w · p outside the unit disc. Inside it, u is squeezed into a star of four points:
// turned by π · alpha, its x is scaled by (1 − √(1 − (1 − |y|)²)) / √(1 − y²), and it is turned back.
// A point of the disc within 1 of (±1, ±1) is squeezed only with the chance 0.35.

override alpha: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = weight * p;
    if dot(u, u) >= 1.0 || (length(abs(u) - 1.0) < 1.0 && random() > 0.35) {
        return u;
    }
    let v = complex_multiply(u, direction(PI * alpha));
    let y = abs(v.y);
    let squeeze = (1.0 - sqrt(y * (2.0 - y) + EPSILON)) / sqrt(1.0 - y * y);
    return complex_multiply(vec2f(squeeze * v.x, v.y), direction(-PI * alpha));
}
