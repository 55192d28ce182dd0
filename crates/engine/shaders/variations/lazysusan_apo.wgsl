// V = c + q′, with c and q′ as in `lazysusan`: in Apophysis 7X the weight also scales the centre.
//@ apophysis7x lazysusan
//@ fractorium lazysusan

override spin: f32 = 3.141592653589793;
override space: f32 = 0.0;
override twist: f32 = 0.0;
override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let centre = vec2f(x, -y);
    return weight * (centre + builtin_lazysusan(p - centre, weight, spin, space, twist));
}
