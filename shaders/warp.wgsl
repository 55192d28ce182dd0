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

// Adds one texel of a tap to a sum: the nearest, or one of the four `corner`s of a bilinear one. A tap is 0
// outside the texture.
fn add_texel(sum: Sum, quad: Quad, place: vec2f, corner: u32, weight: f32) -> Sum {
    let first = floor(place);
    let is_inside = all(first >= vec2f()) & all(first < vec2f(quad.size - quad.is_bilinear));
    let offset = vec2u(corner & 1u, corner >> 1u);
    let shares = select(1.0 - (place - first), place - first, offset == vec2u(1u));
    let share = select(1.0, shares.x * shares.y, quad.is_bilinear != 0u);
    let texel = select(vec2u(), vec2u(first) + offset, is_inside);
    return add_scaled(sum, select(0.0, weight * share, is_inside), read_texels(quad.first + texel.y * quad.size.x + texel.x));
}

// Adds what a quad gives to a bin.
fn add_quad(total: Sum, quad: Quad, bin: vec2u) -> Sum {
    let a = dot(quad.along, vec3f(vec2f(bin), 1.0));
    let b = dot(quad.across, vec3f(vec2f(bin), 1.0));
    // Taps across that pass beside the source are left out.
    var across = u32(max(1.0 - b, 0.0));
    let end = min(u32(max(quad.across_end - b + 1.0, 0.0)), quad.across_taps);
    if (a < 0.0) | (a > quad.along_end) | (across >= end) {
        return total;
    }
    let corners = 1u + 3u * quad.is_bilinear;
    var sum = Sum();
    // Counts the texels of one line of taps along the quad.
    var in_line = 0u;
    loop {
        let along = in_line >> (2u * quad.is_bilinear);
        let place = quad.origin + (a + f32(along) * quad.along_step) * quad.along_axis + (b + f32(across)) * quad.across_axis;
        let weight = min(quad.ramp * (f32(min(across, quad.across_taps - 1u - across)) + 0.5), 1.0);
        sum = add_texel(sum, quad, place, in_line & (corners - 1u), weight);
        let ends_line = in_line + 1u >= corners * quad.along_taps;
        in_line = select(in_line + 1u, 0u, ends_line);
        across += u32(ends_line);
        if across >= end {
            break;
        }
    }
    let color = quad.colors * sum.color + quad.from_weight * sum.weight;
    return Sum(total.color + color, total.weight + quad.weight * sum.weight);
}

// A thread has a column of four bins, and reads each quad once for all of them. This is the first. A
// workgroup has 8×8 such columns, and a tile's workgroups come together.
fn first_bin(thread: u32) -> vec2u {
    const_assert GROUP == 64u && TILE == 32u && THREAD_BINS == 4u;
    let tile = place_of(thread / TILE_THREADS, (setup.bins.x + TILE - 1u) / TILE);
    let within = vec2u(8u * (thread % TILE_THREADS / GROUP), 0u) + place_of(thread % GROUP, 8u) * vec2u(1u, THREAD_BINS);
    return TILE * tile + within;
}

fn gather(thread: u32) -> array<Sum, THREAD_BINS> {
    let tile = setup.first_list + thread / TILE_THREADS;
    let bin = first_bin(thread);
    var entry = read_lists(tile);
    let end = read_lists(tile + 1u);
    var sums: array<Sum, THREAD_BINS>;
    if entry < end {
        loop {
            let quad = read_quads(setup.first_quad + read_lists(setup.first_list + entry));
            sums[0] = add_quad(sums[0], quad, bin);
            sums[1] = add_quad(sums[1], quad, bin + vec2u(0u, 1u));
            sums[2] = add_quad(sums[2], quad, bin + vec2u(0u, 2u));
            sums[3] = add_quad(sums[3], quad, bin + vec2u(0u, 3u));
            entry++;
            if entry >= end {
                break;
            }
        }
    }
    return sums;
}

fn store_texel(bin: vec2u, sum: Sum) {
    if all(bin < setup.bins) {
        texels[setup.first_texel + bin.y * setup.bins.x + bin.x] = sum;
    }
}

fn store_total(bin: vec2u, sum: Sum) {
    if all(bin < setup.bins) {
        totals[bin.y * setup.bins.x + bin.x] = sum;
    }
}

fn add_total(bin: vec2u, sum: Sum) {
    store_total(bin, add_scaled(sum, 1.0, totals[bin.y * setup.bins.x + bin.x]));
}

@compute @workgroup_size(GROUP)
fn warp_texture(@builtin(global_invocation_id) id: vec3u) {
    let bin = first_bin(setup.first + id.x);
    let sums = gather(setup.first + id.x);
    store_texel(bin, sums[0]);
    store_texel(bin + vec2u(0u, 1u), sums[1]);
    store_texel(bin + vec2u(0u, 2u), sums[2]);
    store_texel(bin + vec2u(0u, 3u), sums[3]);
}

@compute @workgroup_size(GROUP)
fn warp_picture(@builtin(global_invocation_id) id: vec3u) {
    let bin = first_bin(setup.first + id.x);
    let sums = gather(setup.first + id.x);
    store_total(bin, sums[0]);
    store_total(bin + vec2u(0u, 1u), sums[1]);
    store_total(bin + vec2u(0u, 2u), sums[2]);
    store_total(bin + vec2u(0u, 3u), sums[3]);
}

// Adds to the picture, for another moment.
@compute @workgroup_size(GROUP)
fn warp_more(@builtin(global_invocation_id) id: vec3u) {
    let bin = first_bin(setup.first + id.x);
    let sums = gather(setup.first + id.x);
    add_total(bin, sums[0]);
    add_total(bin + vec2u(0u, 1u), sums[1]);
    add_total(bin + vec2u(0u, 2u), sums[2]);
    add_total(bin + vec2u(0u, 3u), sums[3]);
}
