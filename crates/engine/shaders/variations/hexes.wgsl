// V = c + scale · L(u)^power / M · v, with c the centre of p's hexagon, whose side is cellsize
// u = p − c, and v is u turned by −2π · rotate. L is 0 at c and 1 on the hexagon's border.
// 1/M goes from 1/L(u) to 1/L(v) as the larger of the two L goes from 0.5 to 0.8.

override cellsize: f32 = 1.0;
override power: f32 = 1.0;
override rotate: f32 = 0.166;
override scale: f32 = 1.0;


const ROOT_3: f32 = 1.7320508075688772;

fn level(u: vec2f) -> f32 {
    let a = abs(u) * vec2f(1.0, 1.0 / ROOT_3);
    return max(2.0 * a.y, a.x + a.y) + EPSILON;
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    // The centres are two rectangular grids, one in the gaps of the other.
    let period = vec2f(3.0, ROOT_3);
    let q = p / cellsize;
    let first = q - period * round(q / period);
    let second = q - period * (floor(q / period) + 0.5);
    let u = select(second, first, dot(first, first) < dot(second, second));
    let v = complex_multiply(u, direction(-TAU * rotate));
    let levels = vec2f(level(u), level(v));
    let share = saturate((max(levels.x, levels.y) - 0.5) / 0.3);
    let moved = scale * pow(levels.x, power) * mix(1.0 / levels.x, 1.0 / levels.y, share) * v;
    return weight * select(p + cellsize * (moved - u), vec2f(), cellsize == 0.0);
}
