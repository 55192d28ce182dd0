// V = (x · p.x, y · p.y, z · p.z) / (1 + |p|²/4), and p.z ± z, with the sign of p.z, is added to its z

override x: f32 = 1.0;
override y: f32 = 1.0;
override z: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let lift = p.z + select(-z, z, p.z >= 0.0);
    return weight * (vec3f(x, y, z) * p / (1.0 + 0.25 * dot(p, p)) + vec3f(0.0, 0.0, lift));
}
