// w·V = (±x, y, depth), with a random sign, whatever the weight. It replaces the earlier terms.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(builtin_random_sign() * p.x, p.yz) - builtin_replaced(sum_so_far(), weight);
}
