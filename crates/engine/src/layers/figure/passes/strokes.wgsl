// Lines, by their distance; `crates/engine/src/layers/figure/strokes.rs` has the equations. A path's file gives
// `path_segment(line)`, in the figure's own plane, and `path_adjoint(line, share, adjoint)`.

// In pixels.
@group(0) @binding(11) var<storage, read_write> segments: array<vec4f>;
// For each pixel, the nearest line and its rival, each with its distance in the high bits.
@group(0) @binding(12) var<storage, read_write> nearest: array<atomic<u32>>;

const NO_LINE = 0xffffffffu;

fn own_radius() -> f32 {
    return 0.5 * exp(number(LOG_WIDTH)) * sqrt(abs(determinant(outer())));
}

fn least_radius() -> f32 {
    return select(0.0, FILLING_RADIUS, has_rivals());
}

fn nib_radius() -> f32 {
    return clamp(own_radius(), least_radius(), WIDEST_RADIUS);
}

// S, and its slope.
fn blurred_step(x: f32) -> vec2f {
    let u = clamp(x / setup.softness, -1.0, 1.0);
    return vec2f(0.5 + 0.25 * u * (3.0 - u * u), 0.75 * (1.0 - u * u) / setup.softness);
}

// The coverage, and its derivatives by the distance and by the radius.
fn coverage(gap: f32) -> vec3f {
    let near = blurred_step(nib_radius() - gap);
    let far = blurred_step(-nib_radius() - gap);
    return vec3f(near.x - far.x, far.y - near.y, near.y + far.y);
}

// φ, and its slope.
fn closeness(gap: f32) -> vec2f {
    let rest = max(1.0 - gap * gap / (PENALTY_REACH * PENALTY_REACH), 0.0);
    return vec2f(rest * rest, -4.0 * rest * gap / (PENALTY_REACH * PENALTY_REACH));
}

// The way from a place to the nearest point of a line, and how far along the line that is.
fn approach(segment: vec4f, at: vec2f) -> vec3f {
    let along = segment.zw - segment.xy;
    let share = saturate(dot(at - segment.xy, along) / max(dot(along, along), 1e-20));
    return vec3f(segment.xy + share * along - at, share);
}

fn line_of(word: u32) -> u32 {
    return word & ((1u << setup.line_bits) - 1u);
}

fn has_rivals() -> bool {
    return setup.copy_lines > 0u && number(PENALTY) > 0.0;
}

@compute @workgroup_size(GROUP)
fn place_segments(@builtin(global_invocation_id) id: vec3u) {
    let line = setup.first + id.x;
    if line < setup.end {
        let own = path_segment(line);
        let start = placed_to_pixels(pair(POSITION) + times(spin(), own.xy));
        segments[line] = vec4f(start, placed_to_pixels(pair(POSITION) + times(spin(), own.zw)));
    }
}

@compute @workgroup_size(GROUP)
fn clear_nearest(@builtin(global_invocation_id) id: vec3u) {
    if setup.first + id.x < setup.end {
        atomicStore(&nearest[setup.first + id.x], NO_LINE);
    }
}

// Offers a line to each pixel within its reach: as the nearest, or in slot 1 as a rival.
fn visit(line: u32, slot: u32) {
    let segment = segments[line];
    let along = segment.zw - segment.xy;
    if !is_within(along.x, 3e38) || !is_within(along.y, 3e38) {
        return;
    }
    let reach = max(nib_radius() + setup.softness, select(0.0, PENALTY_REACH, has_rivals()));
    let units = f32((1u << (32u - setup.line_bits)) - 2u) / reach;
    let size = vec2f(setup.size);
    let rows = vec2u(clamp(vec2f(min(segment.y, segment.w) - reach, max(segment.y, segment.w) + reach) + 0.5, vec2f(), size.yy));
    let rise = select(along.y, 1e-6, abs(along.y) < 1e-6);
    for (var y = rows.x; y < rows.y; y++) {
        let ends = segment.x + along.x * saturate((f32(y) + 0.5 + vec2f(-reach, reach) - segment.y) / rise);
        let span = vec2u(clamp(vec2f(min(ends.x, ends.y) - reach, max(ends.x, ends.y) + reach) + 0.5, vec2f(), size.xx));
        for (var x = span.x; x < span.y; x++) {
            let gap = length(approach(segment, vec2f(f32(x), f32(y)) + 0.5).xy);
            let at = 2u * (y * setup.size.x + x);
            if gap < reach && (slot == 0u || line_of(atomicLoad(&nearest[at])) / setup.copy_lines != line / setup.copy_lines) {
                atomicMin(&nearest[at + slot], (u32(gap * units) << setup.line_bits) | line);
            }
        }
    }
}

@compute @workgroup_size(GROUP)
fn find_nearest(@builtin(global_invocation_id) id: vec3u) {
    if setup.first + id.x < setup.end {
        visit(setup.first + id.x, 0u);
    }
}

@compute @workgroup_size(GROUP)
fn find_rivals(@builtin(global_invocation_id) id: vec3u) {
    if setup.first + id.x < setup.end && has_rivals() {
        visit(setup.first + id.x, 1u);
    }
}

// Of the line in a slot of a pixel. With none, it is far away.
fn approach_of(pixel: u32, slot: u32) -> vec3f {
    let word = atomicLoad(&nearest[2u * pixel + slot]);
    if word == NO_LINE {
        return vec3f(1e6, 0.0, 0.0);
    }
    return approach(segments[line_of(word)], corner_of(pixel) + 0.5);
}

fn figure(pixel: u32) -> vec4f {
    return coverage(length(approach_of(pixel, 0u).xy)).x * premultiplied(rgba(PEN_COLOR));
}

fn figure_adjoint(pixel: u32, adjoint: vec4f) {
    if atomicLoad(&nearest[2u * pixel]) == NO_LINE {
        return;
    }
    var found = array(approach_of(pixel, 0u), approach_of(pixel, 1u));
    let covered = coverage(length(found[0].xy));
    let near = closeness(length(found[0].xy));
    let rival = closeness(length(found[1].xy));
    let by_coverage = dot(premultiplied(rgba(PEN_COLOR)), adjoint);
    add_terms(PEN_COLOR, covered.x * premultiplied_adjoint(rgba(PEN_COLOR), adjoint));
    if own_radius() >= least_radius() && own_radius() < WIDEST_RADIUS {
        add_term(LOG_WIDTH, by_coverage * covered.z * own_radius());
    }
    let penalty = number(PENALTY) / f32(pixel_count());
    let by_gaps = vec2f(by_coverage * covered.y + penalty * near.y * rival.x, penalty * near.x * rival.y);
    for (var slot = 0u; slot < 2u; slot++) {
        let way = found[slot].xy;
        if by_gaps[slot] != 0.0 && any(way != vec2f()) {
            let by_placed = by_gaps[slot] * normalize(way) * outer();
            placement_adjoint(pixels_to_placed(corner_of(pixel) + 0.5 + way), by_placed);
            path_adjoint(line_of(atomicLoad(&nearest[2u * pixel + slot])), found[slot].z, times(conjugate(spin()), by_placed));
        }
    }
}
