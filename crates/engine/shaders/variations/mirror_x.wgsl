// w·V = (±x, y, depth), with a random sign, whatever the weight

fn variation(p: vec3f, weight: f32) -> vec3f {
    return vec3f(select(p.x, -p.x, random() < 0.5), p.yz);
}
