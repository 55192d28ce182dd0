// p′ = (p + |p|²c) / (1 + 2d·p + |p|²|d|²), with p in three dimensions
// c = w · (cx, cy, cz) and d = w · (cx, −cy, cz), as in Apophysis 7X and JWildfire
//@ apophysis post_curl3D
//@ jwildfire post_curl3D

override cx: f32 = 0.0;
override cy: f32 = 0.0;
override cz: f32 = 0.0;

fn post_variation(p: vec3f, weight: f32) -> vec3f {
    let c = weight * vec3f(cx, cy, cz);
    return (p + dot(p, p) * c) / builtin_curl_divisor(p, vec3f(c.x, -c.y, c.z));
}
