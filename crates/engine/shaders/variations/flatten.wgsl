// p′ = (x, y, 0), whatever the weight

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.xy, 0.0);
}
