// V = (p.x + x · sin tan(c · p.y), p.y + y · sin tan(c · p.x)) / 2
// The term's z is s · (φ + z · d), with s = w · min(|w|, 1) · sin tan c, and d = p.z, or s · φ if that is 0.
// The first s · φ is left out if the earlier terms have given a z.

override x: f32 = 0.1;
override y: f32 = 0.1;
override z: f32 = 0.1;
override c: f32 = 3.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let s = weight * min(abs(weight), 1.0) * sin(tan(c));
    let lift = s * angle_from_x(p.xy);
    let moved = p.xy + vec2f(x, y) * sin(tan(c * p.yx));
    let base = select(0.0, lift, sum_so_far().z == 0.0);
    return vec3f(0.5 * weight * moved, base + s * z * select(p.z, lift, p.z == 0.0));
}
