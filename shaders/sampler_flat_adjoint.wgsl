// What the sweep does with a flat flame's point.

alias PointAdjoint = vec2f;

// A chain in four words, which keeps a thread's tape small.
alias Taped = vec4u;

fn tape_point(point: Point, rest: vec2u) -> Taped {
    return vec4u(bitcast<vec2u>(point), rest);
}

fn taped_point(taped: Taped) -> Point {
    return bitcast<vec2f>(taped.xy);
}

fn taped_rest(taped: Taped) -> vec2u {
    return taped.zw;
}

fn clip_point(by: PointAdjoint, bound: f32) -> PointAdjoint {
    return vec2f(clip(by.x, bound), clip(by.y, bound));
}

// `by` is the adjoint of the plotted x and y; the third is for a rich flame.
fn plot_point_adjoint(point: Point, by: vec3f, key: u32) -> PointAdjoint {
    let before = plot_adjoint(array(point.x, point.y, by.x, by.y, 0.0), key);
    return vec2f(before[0], before[1]);
}

fn apply_to_adjoint(generator: u32, point: Point, by: PointAdjoint, key: u32) -> PointAdjoint {
    let before = apply_adjoint(generator, array(point.x, point.y, by.x, by.y), key);
    return vec2f(before[0], before[1]);
}
