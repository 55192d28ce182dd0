// V = p in three dimensions, blurred by d = 0.04 · scatter · (s − mindist), or not at all where that is negative
// s is the distance from (x0, y0, z0), or 1 less that distance if invert > ½.
// With m = d · (mul_x, mul_y, mul_z) and u three draws from [−½, ½), by kind:
// 0: V = p + m·u
// 1: m·u is added to the distance from the centre, the longitude and the latitude.
// 2: w·V = w · mix(p, ⌊p/k⌋ + k·u, m) + m · u^boxpow / k, with k = min(d, 0.9) + 0.1
//@ fractorium falloff type=kind
//@ apophysis falloff type=kind

override scatter: f32 = 1.0;
override mindist: f32 = 0.5;
override mul_x: f32 = 1.0;
override mul_y: f32 = 1.0;
override mul_z: f32 = 0.0;
override x0: f32 = 0.0;
override y0: f32 = 0.0;
override z0: f32 = 0.0;
override invert: f32 = 0.0;
override kind: f32 = 0.0;
override boxpow: f32 = 2.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let u = vec3f(random(), random(), random()) - 0.5;
    let away = distance(p, vec3f(x0, y0, z0));
    let d = builtin_falloff_reach(away, invert, mindist, scatter);
    let m = d * vec3f(mul_x, mul_y, mul_z);
    if kind < 0.5 {
        return weight * (p + m * u);
    }
    if kind < 1.5 {
        return weight * builtin_falloff_radial(p, away, m * u);
    }
    let k = min(d, 0.9) + 0.1;
    let n = round(boxpow);
    let powers = pow(max(abs(u), vec3f(EPSILON)), vec3f(n)) * select(sign(u), vec3f(1.0), fract(0.5 * n) == 0.0);
    return weight * mix(p, floor(p / k) + k * u, m) + m * powers / k;
}
