// V as in `bwraps`, but with g = gain² · ρ, as in JWildfire and Fractorium
//@ fractorium bwraps

override cellsize: f32 = 1.0;
override space: f32 = 0.0;
override gain: f32 = 2.0;
override inner_twist: f32 = 0.0;
override outer_twist: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let g = gain * gain * builtin_bwraps_radius(cellsize, space);
    return weight * builtin_bwraps(p, cellsize, space, g, vec2f(inner_twist, outer_twist), 1.0);
}
