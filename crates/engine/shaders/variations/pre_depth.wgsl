// p′ = w · (1 + |depth|^power) · p, with p in three dimensions
// It has no other form here, because Fractorium's post form also needs the point from before the sum.

override power: f32 = 1.0;

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    return weight * (1.0 + select(pow(abs(p.z), power), 0.0, p.z == 0.0)) * p;
}
