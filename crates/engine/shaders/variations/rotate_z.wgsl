// w·V = p turned about the depth axis by w right angles, from the y axis towards the x axis
// Its depth replaces that of the earlier terms.
//@ fractorium rotate_z
//@ any spin_z

fn variation(p: vec3f, weight: f32) -> vec3f {
    let depth = p.z - builtin_replaced(sum_so_far(), weight).z;
    return vec3f(complex_multiply(p.xy, direction(-0.5 * PI * weight)), depth);
}
