// p′ = (x, y, (1 − min(|w|, 1)) · depth), as in JWildfire, where a small weight flattens only in part
//@ jwildfire post_flatten

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.xy, (1.0 - min(abs(weight), 1.0)) * p.z);
}
