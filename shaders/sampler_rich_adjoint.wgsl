// What the sweep does with a rich flame's point. Being hidden has no adjoint.

alias PointAdjoint = vec4f;

struct Taped {
    axes: vec4f,
    rest: vec2u,
    hidden: f32,
}

fn tape_point(point: Point, rest: vec2u) -> Taped {
    return Taped(point.axes, rest, point.hidden);
}

fn taped_point(taped: Taped) -> Point {
    return Point(taped.axes, taped.hidden);
}

fn taped_rest(taped: Taped) -> vec2u {
    return taped.rest;
}

fn clip_point(by: PointAdjoint, bound: f32) -> PointAdjoint {
    return vec4f(clip(by.x, bound), clip(by.y, bound), clip(by.z, bound), clip(by.w, bound));
}

// `by` is the adjoint of the plotted x, y and palette position.
fn plot_point_adjoint(point: Point, by: vec3f, key: u32) -> PointAdjoint {
    let p = point.axes;
    let before = plot_adjoint(array(p.x, p.y, p.z, p.w, point.hidden, by.x, by.y, by.z, 0.0), key);
    return vec4f(before[0], before[1], before[2], before[3]);
}

fn apply_to_adjoint(generator: u32, point: Point, by: PointAdjoint, key: u32) -> PointAdjoint {
    let p = point.axes;
    let before = apply_adjoint(generator, array(p.x, p.y, p.z, p.w, point.hidden, by.x, by.y, by.z, by.w, 0.0), key);
    return vec4f(before[0], before[1], before[2], before[3]);
}
