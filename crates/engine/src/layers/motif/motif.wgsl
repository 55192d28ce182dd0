// A motif's copies and their adjoint. `layers/motif/mod.rs`, in the engine, has the equations.
//
// The engine adds `place` and `place_adjoint`, compiled from `formulas/motif.wgsl`.

struct Placed {
    // From the framed motif to picture space.
    affine: mat3x2f,
    // Its logarithm, until `share_out` has run.
    share: f32,
    // Its share and those of the copies before it.
    cumulative_share: f32,
    tint: vec3f,
    own_gain: f32,
}

fn color_of(copy: Placed, own: vec4f) -> vec4f {
    return vec4f(copy.tint * own.a + copy.own_gain * own.rgb, own.a);
}

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage, read_write> placed: array<Placed>;
// Explained in `splat.wgsl`. The cloud's are laid out alike, for the sweep.
@group(0) @binding(7) var<storage> bin_adjoints: array<mat4x4f>;
@group(0) @binding(8) var<storage, read_write> cloud_adjoints: array<mat4x4f>;
// Columns: (what a copy's samples add to the loss, its derivatives by x and by y); the same weighed by
// each coordinate of the cloud's point; and the derivatives by the tint and by `own_gain`. They are all 0
// between steps.
@group(0) @binding(9) var<storage, read_write> copy_sums: array<mat4x4f>;
@group(0) @binding(10) var<storage, read_write> gradient: array<f32>;

var<workgroup> lane_sums: array<mat4x4f, GROUP>;
var<workgroup> all_effects: f32;

fn record_of(copy: u32) -> u32 {
    return setup.block + setup.copies_at + copy * COPY_LEN;
}

// Input number `index` of `place`: the copy's numbers, the final affine's, and `own_colors`.
fn place_input(copy: u32, index: u32) -> f32 {
    let in_block = select(index - COPY_LEN, setup.own_colors_at, index == PLACE_INPUTS - 1u);
    return parameters[select(setup.block + in_block, record_of(copy) + index, index < COPY_LEN)];
}

@compute @workgroup_size(GROUP)
fn place_copies(@builtin(global_invocation_id) id: vec3u) {
    let copy = setup.first + id.x;
    if copy < setup.end {
        var inputs: array<f32, PLACE_INPUTS>;
        for (var index = 0u; index < PLACE_INPUTS; index++) {
            inputs[index] = place_input(copy, index);
        }
        let p = place(inputs, 0u);
        placed[copy] = Placed(mat3x2f(p[0], p[1], p[2], p[3], p[4], p[5]), p[6], 0.0, vec3f(p[7], p[8], p[9]), p[10]);
    }
}

@compute @workgroup_size(1)
fn share_out() {
    var largest = placed[0].share;
    for (var copy = 1u; copy < setup.copies; copy++) {
        largest = max(largest, placed[copy].share);
    }
    var total = 0.0;
    for (var copy = 0u; copy < setup.copies; copy++) {
        placed[copy].share = exp(placed[copy].share - largest);
        total += placed[copy].share;
        placed[copy].cumulative_share = total;
    }
    for (var copy = 0u; copy < setup.copies; copy++) {
        placed[copy].share /= total;
        placed[copy].cumulative_share /= total;
    }
}

// The sample at which a copy ends. The twin of `Batch::end`.
fn end_of(copy: u32) -> u32 {
    return PACKET * min(u32(placed[copy].cumulative_share * f32(setup.packets) + setup.phase), setup.packets);
}

// The first copy that ends after a sample.
fn copy_of(sample: u32) -> u32 {
    var low = 0u;
    var high = setup.copies - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        let is_after = end_of(middle) > sample;
        high = select(high, middle, is_after);
        low = select(middle + 1u, low, is_after);
    }
    return low;
}

// A thread for each sample of the batch.
@compute @workgroup_size(GROUP)
fn splat_copies(@builtin(global_invocation_id) id: vec3u) {
    let sample = setup.first + id.x;
    let copy = placed[copy_of(sample)];
    let own = cloud[sample % setup.cloud_len];
    let bin = bin_of(copy.affine * vec3f(own.point, 1.0));
    if (sample < setup.end) & (bin != NO_BIN) & (own.weight > 0.0) {
        deposit(bin, color_of(copy, own.color), own.weight, scramble(sample ^ bitcast<u32>(setup.phase)), has_opaque_palette());
        add_carries();
    }
}

// The adjoints of the bin into which a copy takes a point.
fn adjoints_at(copy: Placed, own: CloudPoint) -> mat4x4f {
    let bin = bin_of(copy.affine * vec3f(own.point, 1.0));
    if (bin == NO_BIN) | (own.weight <= 0.0) {
        return mat4x4f();
    }
    return bin_adjoints[bin];
}

// What a sample of weight 1 adds to the loss, and the derivatives of that by x and by y.
fn effect_of(color: vec4f, bin: mat4x4f) -> vec4f {
    return vec4f((color * bin).xyz + bin[3].xyz, 0.0);
}

// A workgroup for each copy.
@compute @workgroup_size(GROUP)
fn gather_copies(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let copy = placed[group.x];
    let start = select(0u, end_of(max(group.x, 1u) - 1u), group.x > 0u);
    var sums = mat4x4f();
    for (var sample = start + lane; sample < end_of(group.x); sample += GROUP) {
        let own = cloud[sample % setup.cloud_len];
        let bin = own.weight * adjoints_at(copy, own);
        let effect = effect_of(color_of(copy, own.color), bin);
        let by_colors = vec4f(bin[0].rgb * own.color.a, dot(bin[0].rgb, own.color.rgb));
        sums += mat4x4f(effect, own.point.x * effect, own.point.y * effect, by_colors);
    }
    lane_sums[lane] = sums;
    workgroupBarrier();
    if lane == 0u {
        for (var other = 1u; other < GROUP; other++) {
            sums += lane_sums[other];
        }
        copy_sums[group.x] += sums;
    }
}

// A thread for each point of the cloud. The sweep puts the point's weight in.
@compute @workgroup_size(GROUP)
fn gather_cloud(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    let own = cloud[index];
    var by_color = vec4f();
    var by_weight = vec3f();
    for (var sample = index; sample < PACKET * setup.packets; sample += setup.cloud_len) {
        let copy = placed[copy_of(sample)];
        let bin = adjoints_at(copy, own);
        let effect = effect_of(color_of(copy, own.color), bin);
        by_color += vec4f(copy.own_gain * bin[0].rgb, bin[0].a + dot(copy.tint, bin[0].rgb));
        by_weight += vec3f(bin[3].x, dot(copy.affine[0], effect.yz), dot(copy.affine[1], effect.yz));
    }
    cloud_adjoints[index] = mat4x4f(by_color, vec4f(), vec4f(), vec4f(by_weight, 0.0));
}

// One workgroup, as each copy needs the sum over all.
@compute @workgroup_size(GROUP)
fn collect_copies(@builtin(local_invocation_index) lane: u32) {
    if lane == 0u {
        var total = 0.0;
        for (var copy = 0u; copy < setup.copies; copy++) {
            total += copy_sums[copy][0].x;
        }
        all_effects = total;
    }
    workgroupBarrier();
    storageBarrier();
    for (var copy = lane; copy < setup.copies; copy += GROUP) {
        let sums = copy_sums[copy];
        copy_sums[copy] = mat4x4f();
        let by_share = sums[0].x - placed[copy].share * all_effects;
        let by_colors = sums[3];
        var by_placed = array(
            sums[1].y, sums[1].z, sums[2].y, sums[2].z, sums[0].y, sums[0].z,
            by_share, by_colors.r, by_colors.g, by_colors.b, by_colors.a,
        );
        var inputs: array<f32, PLACE_INPUTS + PLACE_OUTPUTS>;
        for (var index = 0u; index < PLACE_INPUTS; index++) {
            inputs[index] = place_input(copy, index);
        }
        for (var index = 0u; index < PLACE_OUTPUTS; index++) {
            inputs[PLACE_INPUTS + index] = by_placed[index];
        }
        var by_inputs = place_adjoint(inputs, 0u);
        for (var index = 0u; index < COPY_LEN; index++) {
            gradient[record_of(copy) + index] = by_inputs[index];
        }
    }
}
