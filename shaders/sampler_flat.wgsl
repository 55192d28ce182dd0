// The point of a flat flame's chain: x and y. `sampler_rich.wgsl` is the other kind.

alias Point = vec2f;

fn new_point(key: u32) -> Point {
    return start_point(key);
}

fn is_lost(point: Point) -> bool {
    return !(is_within(point.x, FARTHEST) & is_within(point.y, FARTHEST));
}

fn either(first: Point, second: Point, takes_second: bool) -> Point {
    return select(first, second, takes_second);
}

fn apply_to(generator: u32, point: Point, key: u32) -> Point {
    let moved = apply(generator, array(point.x, point.y), key);
    return vec2f(moved[0], moved[1]);
}

// x, y, the final palette speed, and 1.
fn plot_point(point: Point, key: u32) -> vec4f {
    let plotted = plot(array(point.x, point.y), key);
    return vec4f(plotted[0], plotted[1], plotted[2], 1.0);
}
