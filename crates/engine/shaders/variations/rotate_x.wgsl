// w·V = p turned about the x axis by w right angles, from the depth axis towards the y axis
// Its x replaces that of the earlier terms.

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.x - builtin_replaced(sum_so_far(), weight).x, complex_multiply(p.yz, direction(-0.5 * PI * weight)));
}
