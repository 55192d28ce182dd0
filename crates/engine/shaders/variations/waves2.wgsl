// V = p + (scalex · sin(freqx · y), scaley · sin(freqy · x))
//@ jwildfire waves2 scalex:=0.25 scaley:=0.5 freqx:=1.570796 freqy:=0.7853982

override scalex: f32 = 0.0;
override scaley: f32 = 0.0;
override freqx: f32 = 0.0;
override freqy: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + vec2f(scalex, scaley) * sin(vec2f(freqx, freqy) * p.yx));
}
