// p′ = z / (1 + w · (c1·z + c2·z²)), as in Apophysis
// This is not a form of `curl`, whose c1 has another default.
//@ jwildfire post_curl

override c1: f32 = 0.0;
override c2: f32 = 0.0;

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return builtin_curl(p, weight * c1, weight * c2);
}
