// w·V = p turned about the x axis by w right angles, from the depth axis towards the y axis

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(p.x, complex_multiply(p.yz, direction(-0.5 * PI * weight)));
}
