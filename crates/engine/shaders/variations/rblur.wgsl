// V = p + strength · max(|p − c| − offset, 0) · (2 · random − 1, 2 · random − 1), with c = (center_x, center_y)

override strength: f32 = 1.0;
override offset: f32 = 1.0;
override center_x: f32 = 0.0;
override center_y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let reach = strength * max(distance(p, vec2f(center_x, center_y)) - offset, 0.0);
    return weight * (p + reach * (2.0 * vec2f(random(), random()) - 1.0));
}
