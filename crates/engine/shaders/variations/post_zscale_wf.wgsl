// p′ = (x, y, w · z + ztranslate)

override ztranslate: f32 = 0.0;

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.xy, weight * p.z + ztranslate);
}
