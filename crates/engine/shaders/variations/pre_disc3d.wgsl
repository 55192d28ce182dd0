// p′ = w · θ/pi · (sin(pi · r), cos(pi · r), r cos z)

override pi: f32 = 3.1415927;

fn pre_variation(p: vec3f, weight: f32) -> vec3f {
    let r = length(p.xy);
    return weight * angle_from_y(p.xy) / pi * vec3f(direction(pi * r).yx, r * cos(p.z));
}
