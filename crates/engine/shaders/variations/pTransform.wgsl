// V = ρ · (cos(φ + rotate), sin(φ + rotate)), with ρ = r/power + shift ± split, by the sign of x
// If use_log > ½, that sum is taken of ln r and gives ln ρ. `power` is rounded, and at least 1.
//@ any pTransform move=shift

override rotate: f32 = 0.3;
override power: f32 = 2.0;
override shift: f32 = 0.4;
override split: f32 = 0.0;
override use_log: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let sum = select(r, log(r), use_log > 0.5) / max(round(power), 1.0) + shift + select(-split, split, p.x >= 0.0);
    return weight * select(sum, exp(sum), use_log > 0.5) * direction(angle_from_x(p) + rotate);
}
