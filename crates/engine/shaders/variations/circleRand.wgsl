// V is a random point of the rectangle [−x, x] × [−y, y] that lies in a disc, or else the last of 11 tries.
// Of a grid of squares with the side 2 · sc, the share dens holds a disc with a radius from 0.3 · sc to sc.
// The noise is our own, so the pattern is like other programs' but not the same.
//@ fractorium CircleRand

override sc: f32 = 1.0;
override dens: f32 = 0.5;
override x: f32 = 10.0;
override y: f32 = 10.0;
override seed: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    var found = vec2f();
    var is_found = false;
    for (var tries = 0; tries < 11; tries++) {
        let point = vec2f(x, y) * (1.0 - 2.0 * vec2f(random(), random()));
        let cell = floor(0.5 * point / sc);
        let noise = builtin_cell_noise(cell, round(seed));
        let in_disc = distance(point, (2.0 * cell + 1.0) * sc) <= (0.3 + 0.7 * noise.y) * sc;
        found = select(point, found, is_found);
        is_found = is_found | (in_disc & (noise.x <= dens));
    }
    return weight * found;
}
