// V = (sin ay − cos bx, sin cx − cos dy)
//@ jwildfire pdj a:=1 b:=2 c:=3 d:=4

override a: f32 = 0.0;
override b: f32 = 0.0;
override c: f32 = 0.0;
override d: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (sin(vec2f(a, c) * p.yx) - cos(vec2f(b, d) * p));
}
