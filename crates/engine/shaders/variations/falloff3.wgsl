// V and the palette position as in `falloff2_ember`, with blur_type 0 for its kind 2 and 1 for its kind 1
// With blur_shape > ½, the distance from the centre is the largest along an axis.
// With blur_type 2, each of x, y, depth and palette position moves by f(mul) · g(random − ½) · mix(d, f(d), alpha),
// where f(s) = (e + 1 + ln s) / 4, f(0) = 0 and g(s) = ±(1 + ln(1 + |s|)) / e, with the sign of s.

override blur_type: f32 = 0.0;
override blur_shape: f32 = 0.0;
override blur_strength: f32 = 1.0;
override min_distance: f32 = 0.5;
override invert_distance: f32 = 0.0;
override mul_x: f32 = 1.0;
override mul_y: f32 = 1.0;
override mul_z: f32 = 0.0;
override mul_c: f32 = 0.0;
override center_x: f32 = 0.0;
override center_y: f32 = 0.0;
override center_z: f32 = 0.0;
override alpha: f32 = 0.0;


const E: f32 = 2.718281828459045;

fn logarithmic(s: vec4f) -> vec4f {
    return select(vec4f(), 0.25 * (E + 1.0 + log(s)), s > vec4f());
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let offset = abs(p.position - vec3f(center_x, center_y, center_z));
    let away = select(length(offset), max(offset.x, max(offset.y, offset.z)), blur_shape > 0.5);
    let d = builtin_falloff_reach(away, invert_distance, min_distance, blur_strength);
    let u = vec4f(random(), random(), random(), random()) - 0.5;
    let m = vec4f(mul_x, mul_y, mul_z, mul_c);
    var shift = m * vec4f(builtin_falloff_ball(d * u.xyz), d * u.w);
    if blur_type > 1.5 {
        shift = logarithmic(m) * sign(u) * (1.0 + log(1.0 + abs(u))) / E * mix(d, logarithmic(vec4f(d)).x, alpha);
    }
    let turned = builtin_falloff_radial(p.position, length(p.position), d * m.xyz * u.xyz);
    let moved = select(p.position + shift.xyz, turned, round(blur_type) == 1.0);
    return FlamePoint(weight * moved, builtin_wrap_color(abs(p.color + shift.w)), p.hidden);
}
