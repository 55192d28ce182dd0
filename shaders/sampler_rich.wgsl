// The point of a rich flame's chain. `sampler_flat.wgsl` is the other kind.

struct Point {
    // x, y, z and the palette position.
    axes: vec4f,
    hidden: f32,
}

fn new_point(key: u32) -> Point {
    return Point(vec4f(start_point(key), 0.0, start_position(key)), 0.0);
}

fn is_lost(point: Point) -> bool {
    let p = point.axes;
    let is_near = is_within(p.x, FARTHEST) & is_within(p.y, FARTHEST) & is_within(p.z, FARTHEST);
    return !(is_near & is_within(p.w, FARTHEST) & is_within(point.hidden, FARTHEST));
}

fn either(first: Point, second: Point, takes_second: bool) -> Point {
    return Point(select(first.axes, second.axes, takes_second), select(first.hidden, second.hidden, takes_second));
}

fn apply_to(generator: u32, point: Point, key: u32) -> Point {
    let p = point.axes;
    let moved = apply(generator, array(p.x, p.y, p.z, p.w, point.hidden), key);
    return Point(vec4f(moved[0], moved[1], moved[2], moved[3]), moved[4]);
}

// x, y, the palette position, and the factor on the colour.
fn plot_point(point: Point, key: u32) -> vec4f {
    let p = point.axes;
    let plotted = plot(array(p.x, p.y, p.z, p.w, point.hidden), key);
    return vec4f(plotted[0], plotted[1], plotted[2], plotted[3]);
}
