// Each square of a grid holds a circle, with centre c and radius ρ = cellsize / 2.
// V = p outside it. Inside, p is turned about c by −twist · ln(|p − c|² / ρ²).

override cellsize: f32 = 1.0;
override twist: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let centre = (floor(p / cellsize) + 0.5) * cellsize;
    let u = p - centre;
    let square = 4.0 * dot(u, u) / (cellsize * cellsize);
    let turned = centre + complex_multiply(u, direction(-twist * log(square + EPSILON)));
    return weight * select(p, turned, cellsize != 0.0 && square <= 1.0);
}
