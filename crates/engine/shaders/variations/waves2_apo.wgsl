// V as in `waves2`, with depth + scalez · sin(freqz · r) as its depth, as in Apophysis 7X
//@ apophysis waves2
//@ fractorium waves2

override scalex: f32 = 0.0;
override scaley: f32 = 0.0;
override scalez: f32 = 0.0;
override freqx: f32 = 2.0;
override freqy: f32 = 2.0;
override freqz: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let phases = vec3f(freqx, freqy, freqz) * vec3f(p.yx, length(p.xy));
    return weight * (p + vec3f(scalex, scaley, scalez) * sin(phases));
}
