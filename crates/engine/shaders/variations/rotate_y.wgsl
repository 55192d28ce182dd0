// w·V = p turned about the y axis by w right angles, from the x axis towards the depth axis
// Its y replaces that of the earlier terms.

fn variation(p: vec3f, weight: f32) -> vec3f {
    let turned = complex_multiply(p.xz, direction(0.5 * PI * weight));
    return vec3f(turned.x, p.y - builtin_replaced(sum_so_far(), weight).y, turned.y);
}
