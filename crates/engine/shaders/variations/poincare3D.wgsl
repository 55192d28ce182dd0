// V = ((1 − |c|²) · p − (1 − 2c·p + |p|²) · c) / (|c|²|p|² − 2c·p + 1)
// That is the shift of Poincaré's ball which takes c to the origin.
// c = r · (−cos α cos β, sin α cos β, −sin β), with α = aπ/2 and β = bπ/2

override r: f32 = 0.0;
override a: f32 = 0.0;
override b: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let around = direction(0.5 * PI * a);
    let up = direction(0.5 * PI * b);
    return weight * builtin_ball_shift(p, r * vec3f(-around.x * up.x, around.y * up.x, -up.y));
}
