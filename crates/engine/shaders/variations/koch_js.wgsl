// V is a random point of the Koch curve of `level` (1 to 7), which starts at the origin, runs along x,
// and has segments of length ½. In the proportion of show_lines to show_points, it is on a segment,
// in a square of side line_thickness/100, or at a segment's start, within point_thickness/100.

override level: f32 = 2.0;
override show_lines: f32 = 1.0;
override line_thickness: f32 = 0.5;
override show_points: f32 = 0.0;
override point_thickness: f32 = 3.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    // At each level the curve so far becomes one of the four parts of one that is three times as long.
    var start = vec2f();
    var heading = vec2f(0.5, 0.0);
    var size = 0.5;
    let rise = sqrt(0.75);
    for (var i = 1.0; i <= 7.0; i += 1.0) {
        let part = select(0.0, floor(4.0 * random()), i <= max(round(level), 1.0));
        let side = f32(part == 1.0) - f32(part == 2.0);
        let turn = vec2f(1.0 - 0.5 * abs(side), rise * side);
        let corner = select(vec2f(min(part, 2.0), 0.0), vec2f(1.5, rise), part == 2.0);
        start = size * corner + complex_multiply(start, turn);
        heading = complex_multiply(heading, turn);
        size *= 3.0;
    }
    let on_line = random() * heading + 0.01 * line_thickness * (vec2f(random(), random()) - 0.5);
    let at_point = 0.01 * point_thickness * random() * random_direction();
    let is_line = random() * (trunc(show_lines) + trunc(show_points)) < trunc(show_lines);
    return weight * (start + select(at_point, on_line, is_line));
}
