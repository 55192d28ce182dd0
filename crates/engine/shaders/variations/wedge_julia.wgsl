// V = r^(dist/power) · (cos t′, sin t′), with t as in `julian`, and t′ from t as in `wedge`
//@ jwildfire wedge_julia power:=7 dist:=0.2 count:=2 angle:=0.3

override angle: f32 = 0.0;
override count: f32 = 1.0;
override power: f32 = 1.0;
override dist: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let root = builtin_root(p, power, dist, floor(abs(power) * random()));
    return weight * root.x * builtin_wedge(root.y, angle, count);
}
