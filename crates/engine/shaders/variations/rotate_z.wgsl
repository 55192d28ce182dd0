// w·V = p turned about the depth axis by w right angles, from the y axis towards the x axis
//@ fractorium rotate_z
//@ any spin_z

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(complex_multiply(p.xy, direction(-0.5 * PI * weight)), p.z);
}
