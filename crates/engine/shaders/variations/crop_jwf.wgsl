// V as in `crop`, but as in JWildfire: scatter_area has no limit, and where zero > ½ a point
// outside the rectangle hides its chain, until a crop shows it again. It replaces the earlier terms.
//@ jwildfire crop

override left: f32 = -1.0;
override top: f32 = -1.0;
override right: f32 = 1.0;
override bottom: f32 = 1.0;
override scatter_area: f32 = 0.0;
override zero: f32 = 0.0;

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let cropped = crop(p, weight);
    let depth = select(kept_depth() * weight * p.position.z, 0.0, cropped.hidden > 0.0);
    let replaced = builtin_replaced(sum_so_far(), weight);
    return FlamePoint(vec3f(cropped.position.xy - replaced.xy, depth), p.color, cropped.hidden);
}

fn pre_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return crop(p, weight);
}

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return crop(p, weight);
}

// It leaves the depth alone.
fn crop(p: FlamePoint, weight: f32) -> FlamePoint {
    let cropped = builtin_crop(p.position.xy, vec2f(left, top), vec2f(right, bottom), scatter_area, zero);
    return FlamePoint(vec3f(weight * cropped.xy, p.position.z), p.color, builtin_stays_hidden * cropped.z);
}
