// V = (x · (cos t + sin t), x · (cos t − sin t), y · (sin t − cos t)), with t = random · w · r

fn variation(p: vec3f, weight: f32) -> vec3f {
    let u = direction(random() * weight * length(p.xy));
    return weight * p.xxy * vec3f(u.x + u.y, u.x - u.y, u.y - u.x);
}
