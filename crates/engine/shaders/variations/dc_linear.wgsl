// V = p. The palette position becomes the fractional part of |1 + (s + offset) / scale| / 2, with s
// the part along `angle` of w · p and the earlier terms.

override offset: f32 = 0.0;
override angle: f32 = 0.3;
override scale: f32 = 0.8;

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let term = weight * p.position * vec3f(1.0, 1.0, kept_depth());
    let along = (dot(term.xy + sum_so_far().xy, direction(angle)) + offset) / select(scale, 1e-5, scale == 0.0);
    return FlamePoint(term, fract(0.5 * abs(1.0 + along)), p.hidden);
}
