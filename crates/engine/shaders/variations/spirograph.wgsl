// V = (a + b + d) · (cos t, sin t) − (c1 · cos u, c2 · sin u) + (s, s), with u = t · (a + b)/b
// t is drawn from [tmin, tmax], and s from [ymin, ymax].
//@ fractorium Spirograph

override a: f32 = 3.0;
override b: f32 = 2.0;
override d: f32 = 0.0;
override tmin: f32 = -1.0;
override tmax: f32 = 1.0;
override ymin: f32 = -1.0;
override ymax: f32 = 1.0;
override c1: f32 = 0.0;
override c2: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = mix(tmin, tmax, random());
    let wheel = vec2f(c1, c2) * direction(t * (a + b) / b);
    return weight * ((a + b + d) * direction(t) - wheel + mix(ymin, ymax, random()));
}
