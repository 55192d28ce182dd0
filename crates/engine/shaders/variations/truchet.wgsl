// Truchet tiles. u is the fractional part of p · (cos(rotation) + sin(rotation)) / w. The term is
// size · (⌊p⌋ + u) for each of the tile's two arcs that u is on, so 0 if it is on neither.
// The arcs have the radius ½, in the norm of `exponent`, about two opposite corners. `seed` 0 or 1
// picks the same corners everywhere, and any other picks them by a hash of the nearest whole point.
// If direct_color > ½, the distance from the corner becomes the palette position.
//@ any truchet extended==0

override exponent: f32 = 2.0;
override arc_width: f32 = 0.5;
override rotation: f32 = 0.0;
override size: f32 = 1.0;
override seed: f32 = 50.0;
override direct_color: f32 = 0.0;

fn is_mirrored(cell: vec2f) -> bool {
    let s = abs(seed);
    if s == 0.0 || s == 1.0 {
        return s == 1.0;
    }
    let k = sqrt(0.375 / s);
    let mixed = s + k * (cell.x + cell.y + k * cell.x * cell.y);
    return (16373.5 * k * mixed + 12345.0) % 65535.0 % 2.0 >= 1.0;
}

fn norm(u: vec2f, n: f32) -> f32 {
    return pow(dot(pow(abs(u), vec2f(n)), vec2f(1.0)), 1.0 / n);
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let n = clamp(exponent, 0.001, 2.0);
    let place = p.position.xy;
    let u = fract(place * (cos(rotation) + sin(rotation)) / weight);
    let corner = vec2f(select(0.0, 1.0, is_mirrored(round(place))), 0.0);
    let radii = vec2f(norm(u - corner, n), norm(u + corner - 1.0, n));
    let on = abs(radii - 0.5) < vec2f(0.5 * (exp2(1.0 / n) - 1.0) * clamp(arc_width, 0.001, 1.0));
    let term = clamp(size, 0.001, 10.0) * (floor(place) + u);
    let sum = select(vec2f(), term, on.x) + select(vec2f(), term, on.y);
    let depth = select(0.0, kept_depth() * weight * p.position.z, on.y);
    let color = saturate(select(radii.x, 1.0 - radii.y, on.y));
    return FlamePoint(vec3f(sum, depth), select(p.color, color, direct_color > 0.5 && any(on)), p.hidden);
}
