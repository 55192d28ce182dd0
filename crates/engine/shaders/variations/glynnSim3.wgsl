// Where r < a = radius + thickness, V is a random point of the circle with the radius a or b = radius² / a,
// with chances in the ratio a : b. Elsewhere V = s² · p with the chance contrast · s^pow, else p; s = |radius| / r.
//@ any GlynnSim3 thickness2=
//@ any glynnSim3 thickness2=

override radius: f32 = 1.0;
override thickness: f32 = 0.1;
override contrast: f32 = 0.5;
override pow: f32 = 1.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let outer = radius + thickness;
    let inner = radius * radius / outer;
    let chance = random();
    let on_circle = select(inner, outer, chance < outer / (outer + inner)) * random_direction();
    let s = abs(radius) / r;
    let mirrored = select(p, s * s * p, chance <= contrast * exp(pow * log(s)));
    return weight * select(mirrored, on_circle, r < outer);
}
