// V = c + k · (p − c), with c the nearest of sites, one in each square of a grid with the spacing step
// The noise is our own, so the pattern is like other programs' but not the same.
//@ jwildfire voron num==1
//@ any Voron num==1

override k: f32 = 0.99;
override step: f32 = 0.25;
override xseed: f32 = 3.0;
override yseed: f32 = 7.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = p / step;
    var nearest = vec2f();
    var least = 1e30;
    for (var i = -1; i <= 1; i++) {
        for (var j = -1; j <= 1; j++) {
            let cell = floor(u) + vec2f(f32(i), f32(j));
            let site = cell + builtin_cell_noise(cell, builtin_stir(round(xseed)) + round(yseed));
            if dot(site - u, site - u) < least {
                least = dot(site - u, site - u);
                nearest = site;
            }
        }
    }
    return weight * mix(step * nearest, p, k);
}
