// V = ±√(p² + s²) − k · p on each axis, with + where p > 0
// s is the parameters (x, y), and k = (xinside, yinside).
//@ fractorium separation x:=1 y:=1
//@ jwildfire separation x:=0.5 xinside:=0.05 y:=0.25 yinside:=0.025

override x: f32 = 0.0;
override xinside: f32 = 0.0;
override y: f32 = 0.0;
override yinside: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let s = vec2f(x, y);
    let apart = sqrt(p * p + s * s);
    return weight * (select(-apart, apart, p > vec2f()) - vec2f(xinside, yinside) * p);
}
