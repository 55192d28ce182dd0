// p′ = z / (1 + w · (c1·z + c2·z²)), as in Apophysis
// Where scaled > ½, p′ = w · z / (1 + c1·z + c2·z²), as in Fractorium.
// This is not a form of `curl`, whose c1 has another default.
//@ fractorium post_curl scaled:=1 c1:=1
//@ jwildfire post_curl

override c1: f32 = 0.0;
override c2: f32 = 0.0;
override scaled: f32 = 0.0;

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    let weights = select(vec2f(1.0, weight), vec2f(weight, 1.0), scaled > 0.5);
    return weights.x * builtin_curl(p, weights.y * c1, weights.y * c2);
}
