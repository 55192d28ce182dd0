// The term takes back the depth of the earlier terms, as JWildfire's `flatten` does within the sum.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(0.0, 0.0, -builtin_replaced(sum_so_far(), weight).z);
}
