// V = (r² + h²)^((dist/power − 1)/2) · (r cos t, r sin t, h), with h = x / |power|
// t is the angle of `julian2`. `power` is rounded.
// If from_depth > ½, h takes z in place of x, as in Fractorium.
//@ fractorium julian3Dx from_depth:=1

override power: f32 = 3.0;
override dist: f32 = 1.0;
override a: f32 = 1.0;
override b: f32 = 0.0;
override c: f32 = 0.0;
override d: f32 = 1.0;
override e: f32 = 0.0;
override f: f32 = 0.0;
override from_depth: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let n = round(power);
    let h = select(p.x, p.z, from_depth > 0.5) / abs(n);
    let t = (angle_from_x(mat2x2f(a, c, b, d) * p.xy + vec2f(e, f)) + TAU * floor(abs(n) * random())) / n;
    return weight * pow(dot(p.xy, p.xy) + h * h, 0.5 * (dist / n - 1.0)) * vec3f(length(p.xy) * direction(t), h);
}
