// V = (sin(at + d), sin bt) + ct + e · (random − ½), with t drawn from tmin to tmax
//@ fractorium Lissajous

override tmin: f32 = -3.141592653589793;
override tmax: f32 = 3.141592653589793;
override a: f32 = 3.0;
override b: f32 = 2.0;
override c: f32 = 0.0;
override d: f32 = 0.0;
override e: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = mix(tmin, tmax, random());
    return weight * (sin(vec2f(a * t + d, b * t)) + c * t + e * (random() - 0.5));
}
