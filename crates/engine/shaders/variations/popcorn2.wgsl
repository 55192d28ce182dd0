// V = p + s · (sin tan cy, sin tan cx), with s the parameters (x, y)
//@ fractorium popcorn2 x:=0.1 y:=0.1 c:=3
//@ jwildfire popcorn2 x:=1 y:=0.5 c:=1.5

override x: f32 = 0.0;
override y: f32 = 0.0;
override c: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + vec2f(x, y) * sin(tan(c * p.yx)));
}
