// V = p / |p|², with its depth: inversion in the unit sphere
//@ fractorium Spherical3D

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight / (dot(p, p) + EPSILON) * p;
}
