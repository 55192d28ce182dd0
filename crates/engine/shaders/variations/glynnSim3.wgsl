// Where r < a = radius + thickness, V is a random point of the circle with the radius a or b = radius² / a,
// with chances in the ratio a : b. Elsewhere V = s² · p with the chance contrast · s^power, else p; s = |radius| / r.
//@ jwildfire glynnSim3 pow=power
//@ any GlynnSim3 pow=power thickness2=

override radius: f32 = 1.0;
override thickness: f32 = 0.1;
override contrast: f32 = 0.5;
override power: f32 = 1.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let outer = radius + thickness;
    let inner = radius * radius / outer;
    let on_circle = select(inner, outer, random() < outer / (outer + inner)) * random_direction();
    return weight * select(builtin_glynn(p, radius, contrast, power), on_circle, r < outer);
}
