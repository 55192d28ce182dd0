// p′ = w · V, with V as in `curl`, as in Fractorium
//@ fractorium post_curl

override c1: f32 = 1.0;
override c2: f32 = 0.0;

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_curl(p, c1, c2);
}
