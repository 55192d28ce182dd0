// V = p + scale · sin(freq · (y, x, (x + y)/2))

override freq: f32 = 2.0;
override scale: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight * (p + scale * sin(freq * vec3f(p.yx, 0.5 * (p.x + p.y))));
}
