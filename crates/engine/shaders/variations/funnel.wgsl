// V = (sec y + π · effect) · (tanh x, tanh y)
// With separate > ½, the x of V has sec x for sec y, as in JWildfire.
//@ jwildfire funnel separate:=1

override effect: f32 = 8.0;
override separate: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (1.0 / cos(select(p.yy, p, separate > 0.5)) + PI * effect) * tanh(p);
}
