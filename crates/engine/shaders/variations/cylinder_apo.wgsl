// V = (sin x, y, cos x)
//@ apophysis cylinder
//@ fractorium cylinder

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight * vec3f(sin(p.x), p.y, cos(p.x));
}
