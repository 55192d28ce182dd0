// V = p + weight · (sym · (scale/2 + |x|) · sin(freq · y), (scale/2 + |y|) · sin(freq · x))
// `weight` is a parameter here, so the variation's own weight is `w`.
//@ fractorium auger half_scale= freq:=5 scale:=0.1
//@ jwildfire auger sym:=0.1 scale:=0.9

override sym: f32 = 0.0;
override weight: f32 = 0.5;
override freq: f32 = 1.0;
override scale: f32 = 1.0;

fn variation(p: vec2f, w: f32) -> vec2f {
    return w * (p + weight * vec2f(sym, 1.0) * (0.5 * scale + abs(p)) * sin(freq * p.yx));
}
