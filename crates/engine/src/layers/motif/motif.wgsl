// From the numbers of a motif's copies to their maps and shares, and back. Sampling and quads both use it.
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

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage, read_write> placed: array<Placed>;
// The columns are those of `CopySums` in the engine, and the last has the derivatives by the tint and by `own_gain`.
// They are all 0 between steps.
@group(0) @binding(9) var<storage, read_write> copy_sums: array<mat4x4f>;
@group(0) @binding(10) var<storage, read_write> gradient: array<f32>;

var<workgroup> lane_sums: array<mat4x4f, GROUP>;
var<workgroup> lane_values: array<f32, GROUP>;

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

// One workgroup. Each lane takes a run of the copies, as one thread would take long over thousands.
@compute @workgroup_size(GROUP)
fn share_out(@builtin(local_invocation_index) lane: u32) {
    let run = (setup.copies + GROUP - 1u) / GROUP;
    let first = lane * run;
    let end = min(first + run, setup.copies);
    var largest = -1e30;
    for (var copy = first; copy < end; copy++) {
        largest = max(largest, placed[copy].share);
    }
    lane_values[lane] = largest;
    workgroupBarrier();
    for (var other = 0u; other < GROUP; other++) {
        largest = max(largest, lane_values[other]);
    }
    workgroupBarrier();
    var own = 0.0;
    for (var copy = first; copy < end; copy++) {
        placed[copy].share = exp(placed[copy].share - largest);
        own += placed[copy].share;
        placed[copy].cumulative_share = own;
    }
    lane_values[lane] = own;
    workgroupBarrier();
    var before = 0.0;
    var total = 0.0;
    for (var other = 0u; other < GROUP; other++) {
        before = select(before, total, other == lane);
        total += lane_values[other];
    }
    for (var copy = first; copy < end; copy++) {
        placed[copy].share /= total;
        placed[copy].cumulative_share = (before + placed[copy].cumulative_share) / total;
    }
}

// Lane 0 gets the sum of what all lanes of its workgroup have.
fn sum_of_lanes(own: mat4x4f, lane: u32) -> mat4x4f {
    lane_sums[lane] = own;
    workgroupBarrier();
    var total = own;
    if lane == 0u {
        for (var other = 1u; other < GROUP; other++) {
            total += lane_sums[other];
        }
    }
    return total;
}

// One workgroup, as each copy needs the sum over all.
@compute @workgroup_size(GROUP)
fn collect_copies(@builtin(local_invocation_index) lane: u32) {
    var own = 0.0;
    for (var copy = lane; copy < setup.copies; copy += GROUP) {
        own += copy_sums[copy][0].x;
    }
    lane_values[lane] = setup.thinning * own;
    workgroupBarrier();
    var all_effects = 0.0;
    for (var other = 0u; other < GROUP; other++) {
        all_effects += lane_values[other];
    }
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
