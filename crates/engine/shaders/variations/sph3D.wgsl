// V = p / |(x · p.x, y · p.y, x · p.z)|². As in JWildfire, x scales the depth too.
//@ jwildfire sph3D z=

override x: f32 = 0.75;
override y: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let u = vec3f(x, y, x) * p;
    return weight * p / (dot(u, u) + EPSILON * EPSILON);
}
