// Outside the circle of `radius`, V is p or its mirror image, as in `glynnSim1`. Inside it, V is a random
// point from phi1 to phi2 degrees, in the band from radius + thickness to that radius's mirror image.
//@ any glynnSim2 pow=power
//@ fractorium GlynnSim2 pow=power

override radius: f32 = 1.0;
override thickness: f32 = 0.1;
override contrast: f32 = 0.5;
override power: f32 = 1.5;
override phi1: f32 = 110.0;
override phi2: f32 = 150.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let outer = radius + saturate(thickness);
    let arc = mix(outer, radius * radius / outer, random()) * direction(radians(mix(phi1, phi2, random())));
    return weight * select(builtin_glynn(p, radius, contrast, power), arc, length(p) < radius);
}
