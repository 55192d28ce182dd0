// p′ = p + w · g · (cos t, sin t), with t a random angle and g the sum of six draws, less 3
// This is `pre_blur` as in JWildfire, where it is 1.2 times as wide as in flam3.
//@ jwildfire pre_blur
//@ jwildfire pre_gaussian

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return p + weight * (random_gaussian() + random() + random() - 1.0) * random_direction();
}
