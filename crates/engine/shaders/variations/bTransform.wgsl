// V has the bipolar coordinates τ / power + move ± split, with + where x ≥ 0, and (σ + rotate + 2πk) / power
// (τ, σ) are p's, for the foci (±1, 0), and k = ⌊power · random⌋. The parameter `shift` is other programs' `move`.
//@ any bTransform move=shift

override rotate: f32 = 0.0;
override power: f32 = 1.0;
override shift: f32 = 0.0;
override split: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = max(power, 1.0);
    let divided = (builtin_to_bipolar(p) + vec2f(0.0, rotate + TAU * floor(n * random()))) / n;
    return weight * builtin_from_bipolar(divided + vec2f(shift + select(split, -split, p.x < 0.0), 0.0));
}
