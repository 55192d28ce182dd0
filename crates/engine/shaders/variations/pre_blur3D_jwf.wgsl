// p′ as in `pre_blur3D`, with the g of `pre_blur_jwf` for the gaussian, as in JWildfire
//@ jwildfire pre_blur3D

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    let tilt = direction(PI * random());
    let radius = weight * (random_gaussian() + random() + random() - 1.0);
    return p + radius * vec3f(tilt.y * random_direction(), tilt.x);
}
