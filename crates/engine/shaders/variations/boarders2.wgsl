// V = m + |c| · u, with m the nearest whole point and u = p − m
// With the chance |c| · (1 + |right|), |c · left| · u / max(|u.x|, |u.y|) is added.

override c: f32 = 0.4;
override left: f32 = 0.65;
override right: f32 = 0.35;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let centre = round(p);
    let u = p - centre;
    let outwards = select(0.0, abs(left) / max(abs(u.x), abs(u.y)), random() < abs(c) * (1.0 + abs(right)));
    return weight * (centre + abs(c) * (1.0 + outwards) * u);
}
