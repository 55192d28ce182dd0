// V = (x + round(±spread · ln random), y, depth), with a random sign
// With flat > ½ its depth is 0, as in Fractorium.
//@ fractorium tile_log flat:=1

override spread: f32 = 1.0;
override flat: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let shift = round(builtin_random_sign() * spread * log(1.0 - random()));
    return weight * vec3f(p.x + shift, p.y, select(p.z, 0.0, flat > 0.5));
}
