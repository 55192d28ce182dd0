// w·V = (±x, y, depth), with a random sign, whatever the weight

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(builtin_random_sign() * p.x, p.yz);
}
