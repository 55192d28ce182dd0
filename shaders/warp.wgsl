// Warping: each bin of a target gathers from the quads that reach its tile. The engine's `warp/quad.rs`
// explains the quads and their lists, and `warp/cpu.rs` is the twin of this file.

struct Quad {
    along: vec3f,
    along_end: f32,
    across: vec3f,
    across_end: f32,
    along_axis: vec2f,
    across_axis: vec2f,
    origin: vec2f,
    along_step: f32,
    ramp: f32,
    along_taps: u32,
    across_taps: u32,
    size: vec2u,
    first: u32,
    weight: f32,
    is_bilinear: u32,
    from_weight: vec4f,
    colors: mat4x4f,
}

@group(0) @binding(1) var<storage> quads: array<Quad>;
@group(0) @binding(2) var<storage> lists: array<u32>;
// All textures of the layer, one after another.
@group(0) @binding(3) var<storage, read_write> texels: array<Sum>;
@group(0) @binding(4) var<storage, read_write> totals: array<Sum>;

// Adds a bilinear tap to a sum. It is 0 outside the texture.
fn add_bilinear(sum: Sum, weight: f32, place: vec2f, first: u32, size: vec2u) -> Sum {
    let corner = floor(place);
    let is_inside = all(corner >= vec2f()) & all(corner < vec2f(size - 1u));
    let texel = select(vec2u(), vec2u(corner), is_inside);
    let at = first + texel.y * size.x + texel.x;
    let next = place - corner;
    let rows = select(0.0, weight, is_inside) * vec2f(1.0 - next.y, next.y);
    let top = add_scaled(add_scaled(sum, rows.x * (1.0 - next.x), read_texels(at)), rows.x * next.x, read_texels(at + 1u));
    let low = add_scaled(top, rows.y * (1.0 - next.x), read_texels(at + size.x));
    return add_scaled(low, rows.y * next.x, read_texels(at + size.x + 1u));
}

fn add_nearest(sum: Sum, weight: f32, place: vec2f, first: u32, size: vec2u) -> Sum {
    let is_inside = all(place >= vec2f()) & all(place < vec2f(size));
    let texel = select(vec2u(), vec2u(place), is_inside);
    return add_scaled(sum, select(0.0, weight, is_inside), read_texels(first + texel.y * size.x + texel.x));
}

struct Tap {
    place: vec2f,
    across: u32,
    along: u32,
}

fn next_tap(quad: Quad, tap: Tap) -> Tap {
    let starts_line = tap.along + 1u == quad.along_taps;
    let step = quad.along_step * quad.along_axis;
    let moved = select(step, quad.across_axis - f32(tap.along) * step, starts_line);
    return Tap(tap.place + moved, tap.across + u32(starts_line), select(tap.along + 1u, 0u, starts_line));
}

fn weight_of(quad: Quad, tap: Tap) -> f32 {
    return min(quad.ramp * (f32(min(tap.across, quad.across_taps - 1u - tap.across)) + 0.5), 1.0);
}

// What a quad adds to the bin at (x, y, 1).
fn add_quad(total: Sum, index: u32, bin: vec3f) -> Sum {
    let quad = read_quads(index);
    let a = dot(quad.along, bin);
    let b = dot(quad.across, bin);
    let first = u32(max(1.0 - b, 0.0));
    let end = min(u32(max(quad.across_end - b + 1.0, 0.0)), quad.across_taps);
    if (a < 0.0) | (a > quad.along_end) | (first >= end) {
        return total;
    }
    let place = quad.origin + a * quad.along_axis + (b + f32(first)) * quad.across_axis;
    // Two loops, as a software driver would run both kinds of tap in each turn of one.
    var sum = Sum();
    for (var tap = Tap(place, first, 0u); tap.across < select(0u, end, quad.is_bilinear != 0u); tap = next_tap(quad, tap)) {
        sum = add_bilinear(sum, weight_of(quad, tap), tap.place, quad.first, quad.size);
    }
    for (var tap = Tap(place, first, 0u); tap.across < select(end, 0u, quad.is_bilinear != 0u); tap = next_tap(quad, tap)) {
        sum = add_nearest(sum, weight_of(quad, tap), tap.place, quad.first, quad.size);
    }
    let color = quad.colors * sum.color + quad.from_weight * sum.weight;
    return Sum(total.color + color, total.weight + quad.weight * sum.weight);
}

// The column and row of a thread's bin. A workgroup has a square of 8×8, and a tile's squares come together.
fn bin_of_thread(thread: u32) -> vec2u {
    const_assert GROUP == 64u;
    let tile = place_of(thread / (TILE * TILE), (setup.bins.x + TILE - 1u) / TILE);
    return TILE * tile + 8u * place_of(thread % (TILE * TILE) / GROUP, TILE / 8u) + place_of(thread % GROUP, 8u);
}

fn gather(thread: u32, bin: vec2u) -> Sum {
    let tile = setup.first_list + thread / (TILE * TILE);
    let end = read_lists(tile + 1u);
    var total = Sum();
    for (var entry = read_lists(tile); entry < end; entry++) {
        total = add_quad(total, setup.first_quad + read_lists(setup.first_list + entry), vec3f(vec2f(bin), 1.0));
    }
    return total;
}

@compute @workgroup_size(GROUP)
fn warp_texture(@builtin(global_invocation_id) id: vec3u) {
    let bin = bin_of_thread(setup.first + id.x);
    if all(bin < setup.bins) {
        texels[setup.first_texel + bin.y * setup.bins.x + bin.x] = gather(setup.first + id.x, bin);
    }
}

@compute @workgroup_size(GROUP)
fn warp_picture(@builtin(global_invocation_id) id: vec3u) {
    let bin = bin_of_thread(setup.first + id.x);
    if all(bin < setup.bins) {
        let at = bin.y * setup.bins.x + bin.x;
        var total = gather(setup.first + id.x, bin);
        if setup.keeps_totals != 0u {
            total = add_scaled(total, 1.0, totals[at]);
        }
        totals[at] = total;
    }
}
