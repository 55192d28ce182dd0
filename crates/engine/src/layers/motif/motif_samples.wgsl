// A motif's copies by sampling, and their adjoint. `layers/motif/mod.rs`, in the engine, has the equations.

// Explained in `splat.wgsl`. The cloud's are laid out alike, for the sweep.
@group(0) @binding(7) var<storage> bin_adjoints: array<mat4x4f>;
@group(0) @binding(8) var<storage, read_write> cloud_adjoints: array<mat4x4f>;

fn color_of(copy: Placed, own: vec4f) -> vec4f {
    return vec4f(copy.tint * own.a + copy.own_gain * own.rgb, own.a);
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
    sums = sum_of_lanes(sums, lane);
    if lane == 0u {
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
