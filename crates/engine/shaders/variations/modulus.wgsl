// V = p wrapped into [−s, s] on each axis, with s the parameters (x, y):
// (p + s) rem 2s − s where p > s, else (p − s) rem 2s + s where p < −s, else p
// A remainder has the sign of its dividend.
//@ fractorium modulus x:=1 y:=1
//@ jwildfire modulus x:=0.2 y:=0.5

override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let s = vec2f(x, y);
    let edge = select(-s, s, p > s);
    return weight * select(p, (p + edge) % (2.0 * s) - edge, abs(p) > s);
}
