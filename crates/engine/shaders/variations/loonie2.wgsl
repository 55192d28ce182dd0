// `loonie` on a polygon or star: V = p · √(w²/s − 1) where 0 < s < w², p / √(−w²/s − 1) where s < 0, else p
// s = d², with the sign of d if there are fewer than 3 sides, and d = m · cos(π/2 · circle) + r · sin(π/2 · circle)
// m is the most of u.x · cos(π/2 · star) − |u.y| · sin(π/2 · star), over p's `sides` turned copies u.
//@ fractorium loonie2 power= star:=0 circle:=0

override sides: f32 = 4.0;
override star: f32 = 0.15;
override circle: f32 = 0.25;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = clamp(round(sides), 1.0, 50.0);
    let sector = TAU / n;
    let t = angle_from_x(p);
    let point = 0.5 * PI * clamp(star, -1.0, 1.0);
    // The most is at the copy whose angle is nearest to ±point, or to 0 if the points of the star lean outwards.
    let aim = max(-point, 0.0);
    let angles = vec2f(t, -t) - sector * round((vec2f(t, -t) - aim) / sector);
    let reaches = cos(angles) * cos(point) - abs(sin(angles)) * sin(point);
    let d = length(p) * dot(vec2f(max(reaches.x, reaches.y), 1.0), direction(0.5 * PI * clamp(circle, -1.0, 1.0)));
    let s = d * select(d, abs(d), n < 3.0);
    let root = sqrt(weight * weight / abs(s) - 1.0);
    return weight * p * select(select(1.0, root, s > 0.0 && s < weight * weight), 1.0 / root, s < 0.0);
}
