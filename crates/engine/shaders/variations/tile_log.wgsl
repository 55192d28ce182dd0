// V = (x + round(±spread · ln random), y, depth), with a random sign

override spread: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let shift = round(select(-spread, spread, random() < 0.5) * log(1.0 - random()));
    return weight * vec3f(p.x + shift, p.yz);
}
