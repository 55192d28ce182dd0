// V = p in three dimensions, blurred by d = 0.04 · scatter · (s − mindist), at least 0, as in JWildfire
// s is the distance from (x0, y0, z0), or if invert > ½, 1 less that distance, at least 0.
// With m = (mul_x, mul_y, mul_z), each held to [0, 1], and u = d times three draws, by kind:
// 0: V = p + m·u
// 1: m·u is added to the distance from the origin, the longitude and the latitude. V.z is the latitude's sine.
// 2: V = p + m·b, with b at the distance u.x, the latitude 2π · u.y and the longitude π · u.z
// The palette position moves by mul_c · d · random, and wraps. The post form adds its term to the point.
//@ jwildfire falloff2 type=kind
//@ apophysis falloff2 type=kind

override scatter: f32 = 1.0;
override mindist: f32 = 0.5;
override mul_x: f32 = 1.0;
override mul_y: f32 = 1.0;
override mul_z: f32 = 0.0;
override mul_c: f32 = 0.0;
override x0: f32 = 0.0;
override y0: f32 = 0.0;
override z0: f32 = 0.0;
override invert: f32 = 0.0;
override kind: f32 = 0.0;

fn blurred(p: FlamePoint, weight: f32) -> FlamePoint {
    let q = p.position;
    let s = distance(q, vec3f(x0, y0, z0));
    let d = max(0.04 * scatter * (select(s, max(1.0 - s, 0.0), invert > 0.5) - mindist), 0.0);
    let m = saturate(vec3f(mul_x, mul_y, mul_z));
    let u = d * vec3f(random(), random(), random());
    var v = q + m * u;
    if kind >= 1.5 {
        let up = direction(TAU * u.y);
        v = q + m * u.x * vec3f(up.x * direction(PI * u.z), up.y);
    } else if kind >= 0.5 {
        let up = direction(atan2(q.z, length(q.xy)) + m.z * u.z);
        v = vec3f((length(q) + m.x * u.x) * up.x * direction(angle_from_x(q.xy) + m.y * u.y), up.y);
    }
    return FlamePoint(weight * v, builtin_wrap_color(p.color + saturate(mul_c) * d * random()), p.hidden);
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return blurred(p, weight);
}

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let term = blurred(p, weight);
    return FlamePoint(p.position + term.position, term.color, term.hidden);
}
