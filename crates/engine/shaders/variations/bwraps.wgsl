// Each square of a grid holds a bubble, with centre c and radius ρ = cellsize / (2 + 2 · space²).
// V = p outside it. Inside, V = c + ρv · e^(−it), with u = (p − c) / ρ and
// v = k · u / (1 + g²|u|²/4), where k = g for g > 2, else 1 + g²/4
// t = inner_twist + (outer_twist − inner_twist) · |v|²
// g = gain², as in Apophysis 7X
// The pre and post forms give w·V inside a bubble, and outside it p, whatever the weight.
//@ apophysis bwraps
//@ apophysis bwraps2
//@ apophysis bwraps7

override cellsize: f32 = 1.0;
override space: f32 = 0.0;
override gain: f32 = 1.0;
override inner_twist: f32 = 0.0;
override outer_twist: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_bwraps(p, cellsize, space, gain * gain, vec2f(inner_twist, outer_twist), 1.0);
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return builtin_bwraps(p, cellsize, space, gain * gain, vec2f(inner_twist, outer_twist), weight);
}

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    return pre_variation(p, weight);
}
