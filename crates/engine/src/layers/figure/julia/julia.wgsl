// A Julia set's pixels: p = premultiplied(colours(time / iterations)), and the adjoint.
// `orbits.rs` explains the three times.

struct Orbit {
    time: f32,
    // The gradients of the smooth time by the first point and by c.
    by_start: vec2f,
    by_c: vec2f,
}

fn orbit_of(at: vec2f) -> Orbit {
    let turn = spin();
    let c = pair(JULIA_C);
    var z = times(pixels_to_placed(at) - pair(POSITION), conjugate(turn)) / dot(turn, turn);
    var by_start = vec2f(1.0, 0.0);
    var by_c = vec2f();
    let radius = select(FAR, 2.0, IS_COUNT);
    let rounds = setup.depth + select(SPARE_ITERATIONS, 0u, IS_COUNT);
    var count = 0u;
    for (; count < rounds && dot(z, z) <= radius * radius; count++) {
        by_start = 2.0 * times(z, by_start);
        by_c = 2.0 * times(z, by_c) + vec2f(1.0, 0.0);
        z = times(z, z) + c;
    }
    let square = min(dot(z, z), 3e38);
    if IS_COUNT || square <= FAR * FAR {
        return Orbit(f32(min(count, setup.depth)), vec2f(), vec2f());
    }
    let smoothed = f32(count) - log2(0.5 * log2(square));
    let time = select(smoothed, ceil(smoothed + OVERFLOW_DELAY), IS_OVERFLOW);
    let factor = -2.0 / (log(2.0) * log(square) * square) * z;
    return Orbit(clamp(time, 0.0, f32(setup.depth)), times(conjugate(by_start), factor), times(conjugate(by_c), factor));
}

// Colours in one unit of time.
fn pace() -> f32 {
    return f32(setup.parts - 1u) / f32(setup.depth);
}

// The offset of the first of the two colours about a time, and the share of the second.
struct Between {
    offset: u32,
    share: f32,
}

fn between(time: f32) -> Between {
    let index = min(u32(time * pace()), setup.parts - 2u);
    return Between(JULIA_COLORS + 4u * index, time * pace() - f32(index));
}

fn color_of(at: Between) -> vec4f {
    return mix(rgba(at.offset), rgba(at.offset + 4u), at.share);
}

fn figure(pixel: u32) -> vec4f {
    let side = setup.subsamples;
    var sum = vec4f();
    for (var index = 0u; index < side * side; index++) {
        let within = (vec2f(place_of(index, side)) + 0.5) / f32(side);
        sum += premultiplied(color_of(between(orbit_of(corner_of(pixel) + within).time)));
    }
    return sum / f32(side * side);
}

fn figure_adjoint(pixel: u32, adjoint: vec4f) {
    let centre = corner_of(pixel) + 0.5;
    let orbit = orbit_of(centre);
    let at = between(orbit.time);
    let by_color = premultiplied_adjoint(color_of(at), adjoint);
    add_terms(at.offset, (1.0 - at.share) * by_color);
    add_terms(at.offset + 4u, at.share * by_color);
    if IS_COUNT || IS_OVERFLOW || orbit.time <= 0.0 || orbit.time >= f32(setup.depth) {
        return;
    }
    let turn = spin();
    let by_placed = times(turn, orbit.by_start) / dot(turn, turn);
    let steepness = length(by_placed * from_outer());
    if is_within(steepness, 3e38) && is_within(orbit.by_c.x + orbit.by_c.y, 3e38) {
        let damping = min(setup.clip / max(steepness, 1e-6), 1.0);
        let by_time = pace() * dot(by_color, rgba(at.offset + 4u) - rgba(at.offset)) * damping;
        add_term(JULIA_C, by_time * orbit.by_c.x);
        add_term(JULIA_C + 1u, by_time * orbit.by_c.y);
        // To move the set one way is to move the pixel the other.
        placement_adjoint(pixels_to_placed(centre), -by_time * by_placed);
    }
}
