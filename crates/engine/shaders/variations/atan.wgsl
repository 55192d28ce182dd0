// V = p, with 2/π · atan(stretch · t) in place of a coordinate t: of y in `mode` 0, of x in 1, and of both in 2
//@ jwildfire atan Mode=mode Stretch=stretch
//@ apophysis atan @atanMode=mode @atanStretch=stretch

override mode: f32 = 0.0;
override stretch: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let is_bent = vec2(mode >= 0.5, mode < 0.5 || mode >= 1.5);
    return weight * select(p, 2.0 / PI * atan(stretch * p), is_bent);
}
