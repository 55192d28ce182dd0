// V = p turned within its sector, one of 2 · num, by the share `a` of the sector, and wrapped there
// Neighbouring sectors turn opposite ways. `num` is rounded, and `a` is held to [0, 1].

override a: f32 = 0.2;
override num: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sector = PI / max(round(num), 1.0);
    let t = angle_from_x(p) / sector;
    let whole = floor(abs(t));
    let within = (abs(t) + select(-1.0, 1.0, whole % 2.0 == 0.0) * saturate(a)) % 1.0;
    return weight * length(p) * direction(select(sector, -sector, t < 0.0) * (whole + within));
}
