// V as in `julian`, of the point (ax + by + e, cx + dy + f). `power` is rounded, and V = 0 if it is 0.

override power: f32 = 3.0;
override dist: f32 = 1.0;
override a: f32 = 1.0;
override b: f32 = 0.0;
override c: f32 = 0.0;
override d: f32 = 1.0;
override e: f32 = 0.0;
override f: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = round(power);
    let root = builtin_root(mat2x2f(a, c, b, d) * p + vec2f(e, f), n, dist, floor(abs(n) * random()));
    return select(weight * root.x * direction(root.y), vec2f(), n == 0.0);
}
