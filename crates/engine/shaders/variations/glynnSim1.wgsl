// Outside the circle of `radius`, V is p mirrored in it with the chance contrast · (radius/r)^|power|, else p.
// Inside it, or where that V is within radius1 of the circle's point at phi1 degrees, V is a random
// point around that one, at thickness to 1 times radius1.
//@ any glynnSim1 pow=power
//@ fractorium GlynnSim1 pow=power

override radius: f32 = 1.0;
override radius1: f32 = 0.1;
override phi1: f32 = 110.0;
override thickness: f32 = 0.1;
override power: f32 = 1.5;
override contrast: f32 = 0.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let centre = radius * direction(radians(phi1));
    let ring = centre + radius1 * mix(saturate(thickness), 1.0, random()) * random_direction();
    let v = builtin_glynn(p, radius, contrast, power);
    return weight * select(v, ring, length(p) < radius || distance(v, centre) < abs(radius1));
}
