// V = p in three dimensions, blurred by the d of `falloff`. This is `falloff2` as in Fractorium, whose draws are centred.
// With m = (mul_x, mul_y, mul_z) and u = d times three draws from [−½, ½), by kind:
// 0: V = p + m·u
// 1: m·u is added to the distance from the origin, the longitude and the latitude.
// 2: V = p + m·b, with b at the distance u.x, the latitude 2π · u.y and the longitude π · u.z
// The palette position moves by mul_c · d · (random − ½), and wraps.
//@ fractorium falloff2 type=kind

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

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let d = builtin_falloff_reach(distance(p.position, vec3f(x0, y0, z0)), invert, mindist, scatter);
    let u = d * (vec4f(random(), random(), random(), random()) - 0.5);
    let m = vec3f(mul_x, mul_y, mul_z);
    let shifted = p.position + m * select(u.xyz, builtin_falloff_ball(u.xyz), kind > 1.5);
    let turned = builtin_falloff_radial(p.position, length(p.position), m * u.xyz);
    let moved = select(shifted, turned, round(kind) == 1.0);
    return FlamePoint(weight * moved, builtin_wrap_color(abs(p.color + mul_c * u.w)), p.hidden);
}
