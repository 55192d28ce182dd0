// p′ = p + w · g · |p − origin|² · (x sin v cos u, y sin v sin u, z cos v)
// g is `random_gaussian`, and u and v are random angles.

override x: f32 = 1.0;
override y: f32 = 1.0;
override z: f32 = 1.0;
override x_origin: f32 = 0.0;
override y_origin: f32 = 0.0;
override z_origin: f32 = 0.0;

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    let offset = p - vec3f(x_origin, y_origin, z_origin);
    let tilt = random_direction();
    let ray = vec3f(x, y, z) * vec3f(tilt.y * random_direction(), tilt.x);
    return p + weight * random_gaussian() * dot(offset, offset) * ray;
}
