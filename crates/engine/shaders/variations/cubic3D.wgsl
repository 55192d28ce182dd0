// The term is min(2w, 1) · f · e · p, coordinate by coordinate, plus a random corner of a cube of side w
// f = xpand/2, or √xpand / 2 past 1. e = 1 − s · (1 − c), where s is `style`, slowed to a quarter past ±1,
// c.x = cos atan2(x, z), c.y = sin atan2(y, z), and c.z is the mean of e.x and e.y, times s if s > 1.
// The earlier terms are scaled by 1 − min(2w, 1) · (1 − f) · e. With repeats > ½, as in Fractorium, they are
// then added once more.
//@ fractorium cubic3D repeats:=1

override xpand: f32 = 0.25;
override style: f32 = 1.0;
override repeats: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let fill = 0.5 * select(xpand, sqrt(xpand), abs(xpand) > 1.0);
    let s = mix(clamp(style, -1.0, 1.0), style, 0.25);
    let e = 1.0 - s * (1.0 - vec2f(cos(atan2(p.x, p.z)), sin(atan2(p.y, p.z))));
    let depth = 1.0 - s * (1.0 - 0.5 * (e.x + e.y) * max(s, 1.0));
    let corner = vec3f(builtin_random_sign(), builtin_random_sign(), builtin_random_sign());
    let scale = select(1.0, 2.0 * weight, abs(weight) <= 0.5) * vec3f(e, depth);
    let repeated = select(vec3f(), sum_so_far(), repeats > 0.5 && weight != 0.0);
    return scale * (fill * p - (1.0 - fill) * sum_so_far()) + 0.5 * weight * corner + repeated;
}
