// V = d · (c + width · (p/d − c)), coordinate by coordinate, with d the distances and c the middle of
// the unit cell that p/d is in. The widths are held to [−1, 1].
// With replaces > ½, as in JWildfire, it replaces the earlier terms.
//@ jwildfire shredlin replaces:=1

override xdistance: f32 = 1.0;
override xwidth: f32 = 0.5;
override ydistance: f32 = 1.0;
override ywidth: f32 = 0.5;
override replaces: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let distances = vec2f(xdistance, ydistance);
    let widths = clamp(vec2f(xwidth, ywidth), vec2f(-1.0), vec2f(1.0));
    let u = p / distances;
    let middle = trunc(u) + select(vec2f(0.5), vec2f(-0.5), p < vec2f());
    let replaced = select(vec3f(), builtin_replaced(sum_so_far(), weight), replaces > 0.5);
    return weight * distances * mix(middle, u, widths) - replaced.xy;
}
