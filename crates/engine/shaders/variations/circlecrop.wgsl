// The term is c + w · u inside the circle, with c = (x, y) its centre and u = p − c.
// Outside it, the term is 0 if zero > ½. Otherwise u is first given the length
// radius + random · scatter_area / 2, with scatter_area held to [−1, 1].
// With hides > ½, as in JWildfire, a term of 0 replaces the earlier ones, and hides its chain until a crop
// shows it again.
//@ fractorium circlecrop hides:=0
//@ apophysis circlecrop hides:=0

override radius: f32 = 1.0;
override x: f32 = 0.0;
override y: f32 = 0.0;
override scatter_area: f32 = 0.0;
override zero: f32 = 1.0;
override hides: f32 = 1.0;

fn cropped(p: FlamePoint, weight: f32, depth: f32, replaced: vec2f) -> FlamePoint {
    let centre = vec2f(x, y);
    let u = p.position.xy - centre;
    let outside = length(u) > radius;
    if outside && zero > 0.5 {
        let term = vec3f(select(vec2f(), -replaced, hides > 0.5), depth);
        return FlamePoint(term, p.color, select(p.hidden, builtin_stays_hidden, hides > 0.5));
    }
    let rim = radius + 0.5 * random() * clamp(scatter_area, -1.0, 1.0);
    let moved = centre + weight * select(u, rim * normalize(u), outside);
    return FlamePoint(vec3f(moved, depth), p.color, select(p.hidden, 0.0, hides > 0.5));
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return cropped(p, weight, kept_depth() * weight * p.position.z, builtin_replaced(sum_so_far(), weight).xy);
}

fn pre_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return cropped(p, weight, p.position.z, vec2f());
}

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return pre_variation(p, weight);
}
