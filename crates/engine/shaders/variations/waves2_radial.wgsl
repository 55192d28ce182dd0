// V = p + k · (scalex · sin(freqx · y), scaley · sin(freqy · x)), where each name starts with w2r_
// k rises evenly from 0 at r = null to 1 at r = distance.
//@ fractorium waves2_radial scalex=w2r_scalex scaley=w2r_scaley freqx=w2r_freqx freqy=w2r_freqy null=w2r_null distance=w2r_distance

override w2r_scalex: f32 = 0.1;
override w2r_scaley: f32 = 0.1;
override w2r_freqx: f32 = 7.0;
override w2r_freqy: f32 = 13.0;
override w2r_null: f32 = 2.0;
override w2r_distance: f32 = 10.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let rising = select(1.0, (r - w2r_null) / (w2r_distance - w2r_null), r < w2r_distance);
    let waves = vec2f(w2r_scalex, w2r_scaley) * sin(vec2f(w2r_freqx, w2r_freqy) * p.yx);
    return weight * (p + select(rising, 0.0, r < w2r_null) * waves);
}
