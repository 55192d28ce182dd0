// V has the bipolar coordinates τ and σ + out · τ + in / τ, where (τ, σ) are p's, for the foci (±1, 0)

override in: f32 = 0.0;
override out: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let at = builtin_to_bipolar(p);
    let swirl = out * at.x + in / select(at.x, EPSILON, at.x == 0.0);
    return weight * builtin_from_bipolar(vec2f(at.x, at.y + swirl));
}
