// V as in `fan2`, with its x and y swapped, as in Apophysis 7X
//@ apophysis7x fan2
//@ fractorium fan2

override x: f32 = 0.70710678;
override y: f32 = -0.70710678;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_fan(p, vec2f(x, y));
}
