// V = (p + |p|²c) / (1 + 2c·p + |p|²|c|²), with p in three dimensions and c = (cx, −cy, cz)
//@ jwildfire curl3D cy:=0.05 cz:=0.05

override cx: f32 = 0.0;
override cy: f32 = 0.0;
override cz: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let c = vec3f(cx, -cy, cz);
    return weight / builtin_curl_divisor(p, c) * (p + dot(p, p) * c);
}
