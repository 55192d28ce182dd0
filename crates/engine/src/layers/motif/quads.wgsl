// Copies as textured quads, and their adjoint. `layers/motif/quads.rs`, in the engine, has the equations.
//
// No atomics are needed: a pixel gathers its copies, and a copy its pixels. Lists say which copies reach each strip
// of rows and each strip of columns, with a bit for each copy. A pixel visits those that are in both of its lists.

struct Quad {
    // From a pixel's column and row to the plane of the framed motif.
    to_motif: mat3x2f,
    // The first column and row that it may reach, and those after the last.
    low: vec2u,
    high: vec2u,
    first_texel: u32,
    stride: u32,
    // With `gain` in them. The fourth number of `colors` is the factor on the motif's own.
    colors: vec4f,
    // What takes a texel to the sums.
    gain: f32,
    texels_per_unit: f32,
}

// See `Mipmap` in the engine.
@group(0) @binding(11) var<storage> mipmap: array<vec4f>;
@group(0) @binding(12) var<storage, read_write> quads: array<Quad>;
// The lists of the strips of rows, and then those of the strips of columns.
@group(0) @binding(13) var<storage, read_write> strips: array<u32>;
@group(0) @binding(14) var<storage, read_write> sums: array<Sum>;
@group(0) @binding(15) var<storage> sums_adjoint: array<Sum>;
@group(0) @binding(16) var<storage> stats: LayerStats;

// The twin of `mipmap::first_texel`: the sum of (2ⁿ + 2)² over the coarser levels.
fn first_texel(level: u32) -> u32 {
    let side = 1u << level;
    return (side * side - 1u) / 3u + 4u * (side - 1u) + 4u * level;
}

fn inverse(m: mat2x2f) -> mat2x2f {
    return mat2x2f(m[1].y, -m[0].y, -m[1].x, m[0].x) * (1.0 / determinant(m));
}

@compute @workgroup_size(GROUP)
fn prepare_quads(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index >= setup.end {
        return;
    }
    let copy = placed[index];
    let matrix = mat2x2f(copy.affine[0], copy.affine[1]);
    let area = abs(determinant(matrix));
    var quad = Quad();
    if (copy.share > 0.0) & (area > SMALLEST_AREA) & is_within(area + dot(copy.affine[2], copy.affine[2]), 1e30) {
        let at = setup.block;
        let outer_scale = sqrt(abs(parameters[at] * parameters[at + 3u] - parameters[at + 1u] * parameters[at + 2u]));
        let base_scale = exp(parameters[record_of(index) + LOG_BASE_SCALE]);
        let side = 2.0 * setup.motif_radius * setup.sharpness * outer_scale * base_scale;
        let level = u32(clamp(log2(side) + 0.5, 0.0, f32(FINEST_LEVEL)));
        quad.first_texel = first_texel(level);
        quad.stride = (1u << level) + 2u;
        quad.texels_per_unit = 0.5 * f32(1u << level) / setup.motif_radius;

        // Where the copy's centre is, in columns and rows.
        let centre = setup.pixels_per_unit * copy.affine[2] + 0.5 * vec2f(setup.size) - 0.5 - setup.jitter;
        let to_motif = inverse(setup.pixels_per_unit * matrix);
        quad.to_motif = mat3x2f(to_motif[0], to_motif[1], -(to_motif * centre));
        let reach = setup.pixels_per_unit * (setup.motif_radius + SPILL / quad.texels_per_unit);
        let extent = reach * sqrt(matrix[0] * matrix[0] + matrix[1] * matrix[1]);
        quad.low = vec2u(clamp(centre - extent + 1.0, vec2f(), vec2f(setup.size)));
        quad.high = vec2u(clamp(centre + extent + 1.0, vec2f(), vec2f(setup.size)));
        quad.gain = 4.0 * copy.share / (setup.unit * area);
        quad.colors = quad.gain * vec4f(copy.tint, copy.own_gain);
    }
    quads[index] = quad;
}

fn words_in_a_list() -> u32 {
    return (setup.copies + 31u) / 32u;
}

fn strips_of_rows() -> u32 {
    return (setup.size.y + STRIP - 1u) / STRIP;
}

// A thread for each word of each list.
@compute @workgroup_size(GROUP)
fn list_quads(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let place = place_of(index, words_in_a_list());
        let is_of_rows = place.y < strips_of_rows();
        let start = STRIP * select(place.y - strips_of_rows(), place.y, is_of_rows);
        var word = 0u;
        for (var copy = 32u * place.x; copy < min(32u * place.x + 32u, setup.copies); copy++) {
            let reaches = (quads[copy].low < vec2u(start + STRIP)) & (quads[copy].high > vec2u(start));
            word |= u32(select(reaches.x, reaches.y, is_of_rows)) << (copy % 32u);
        }
        strips[index] = word;
    }
}

struct Tap {
    value: vec4f,
    // Its derivatives along the texture's rows and columns.
    by_u: vec4f,
    by_v: vec4f,
}

// Blends the four texels about a point of the framed motif.
fn tap(quad: Quad, point: vec2f) -> Tap {
    let last = f32(quad.stride - 1u);
    let place = quad.texels_per_unit * point + 0.5 * last;
    if any(place < vec2f()) | any(place >= vec2f(last)) {
        return Tap();
    }
    let at = quad.first_texel + u32(place.y) * quad.stride + u32(place.x);
    let share = fract(place);
    let top_left = read_mipmap(at);
    let low_left = read_mipmap(at + quad.stride);
    let top_slope = read_mipmap(at + 1u) - top_left;
    let low_slope = read_mipmap(at + quad.stride + 1u) - low_left;
    let top = top_left + share.x * top_slope;
    let by_v = low_left + share.x * low_slope - top;
    return Tap(top + share.y * by_v, mix(top_slope, low_slope, share.y), by_v);
}

// What a texel adds to the sums.
fn tinted(quad: Quad, texel: vec4f) -> vec4f {
    return vec4f(quad.colors.rgb * texel.a + quad.colors.a * texel.rgb, quad.gain * texel.a);
}

@compute @workgroup_size(GROUP)
fn draw_quads(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let pixel = place_of(index, setup.size.x);
        let words = words_in_a_list();
        let lists = words * (pixel / STRIP + vec2u(strips_of_rows(), 0u));
        var color = vec4f();
        for (var word = 0u; word < words; word++) {
            for (var left = read_strips(lists.x + word) & read_strips(lists.y + word); left != 0u; left &= left - 1u) {
                let quad = quads[32u * word + firstTrailingBit(left)];
                color += tinted(quad, tap(quad, quad.to_motif * vec3f(vec2f(pixel), 1.0)).value);
            }
        }
        sums[index] = Sum(color, setup.weight_per_alpha * color.a);
    }
}

// A workgroup for each copy. It leaves what `gather_copies` would.
@compute @workgroup_size(GROUP)
fn gather_quads(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let quad = quads[group.x];
    let size = quad.high - quad.low;
    // Columns: (e, g); g weighed by each coordinate of z; and the derivatives by the tint and by `own_gain`.
    var total = mat4x4f();
    for (var index = lane; index < size.x * size.y; index += GROUP) {
        let pixel = quad.low + place_of(index, size.x);
        let point = quad.to_motif * vec3f(vec2f(pixel), 1.0);
        let by_sum = read_sums_adjoint(pixel.y * setup.size.x + pixel.x);
        let by_color = by_sum.color + vec4f(0.0, 0.0, 0.0, setup.weight_per_alpha * by_sum.weight);
        let own = tap(quad, point);
        let slope = vec2f(dot(by_color, tinted(quad, own.by_u)), dot(by_color, tinted(quad, own.by_v)));
        let effect = vec4f(dot(by_color, tinted(quad, own.value)), quad.texels_per_unit * slope, 0.0);
        let by_colors = quad.gain * vec4f(by_color.rgb * own.value.a, dot(by_color.rgb, own.value.rgb));
        total += mat4x4f(effect, point.x * effect, point.y * effect, by_colors);
    }
    total = sum_of_lanes(total, lane);
    if lane == 0u {
        let back = transpose(mat2x2f(quad.to_motif[0], quad.to_motif[1])) * -setup.pixels_per_unit;
        let effect = total[0].x;
        copy_sums[group.x] = mat4x4f(
            vec4f(effect, back * total[0].yz, 0.0),
            vec4f(0.0, back * (total[1].yz + vec2f(effect, 0.0)), 0.0),
            vec4f(0.0, back * (total[2].yz + vec2f(0.0, effect)), 0.0),
            total[3],
        );
    }
}

// With no sweep, only the paint pass has a gradient for the header.
@compute @workgroup_size(GROUP)
fn collect_header(@builtin(local_invocation_index) lane: u32) {
    if lane < HEADER_LEN {
        gradient[setup.block + lane] = stats.gradient[lane];
    }
}
