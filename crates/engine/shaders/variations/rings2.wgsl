// V = ((r + d) mod 2d − d + r(1 − d)) · p / r, with d = val²
//@ fractorium rings2 val:=1
//@ jwildfire rings2 val:=0.01

override val: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    return weight * builtin_rings(r, val) / r * p;
}
