// V = (kx, ky, ±(2k − 1)), with k = 4 / (r² + 4) and a random sign

fn variation(p: vec3f, weight: f32) -> vec3f {
    let k = 4.0 / (dot(p.xy, p.xy) + 4.0);
    return weight * vec3f(k * p.xy, builtin_random_sign() * (2.0 * k - 1.0));
}
