// Sums and maxima over all pixels, always in the same order, so that the result is always the same.

// For each sum, PARTIALS parts of it, each left by one thread of an earlier pass.
@group(0) @binding(1) var<storage, read_write> partials: array<f32>;
@group(0) @binding(2) var<storage, read_write> reduced: array<f32>;
@group(0) @binding(3) var<storage> sums: array<Sum>;
@group(0) @binding(4) var<storage, read_write> stats: LayerStats;
@group(0) @binding(5) var<storage, read_write> sums_adjoint: array<Sum>;

var<workgroup> lane_values: array<f32, GROUP>;
var<workgroup> lane_pixels: array<u32, GROUP>;

// One workgroup for each sum.
@compute @workgroup_size(GROUP)
fn reduce(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    var total = 0.0;
    for (var part = lane; part < PARTIALS; part += GROUP) {
        total += partials[group.x * PARTIALS + part];
    }
    lane_values[lane] = total;
    workgroupBarrier();
    if lane == 0u {
        for (var other = 1u; other < GROUP; other++) {
            total += lane_values[other];
        }
        reduced[setup.reduced_at + group.x] = total;
    }
}

// Each thread leaves the largest weight among its pixels, and then the first pixel that has it. A pixel's
// index is in two halves, as floats hold only 24 bits.
@compute @workgroup_size(GROUP)
fn find_peaks(@builtin(global_invocation_id) id: vec3u) {
    var peak = setup.known_peak;
    var found = 0u;
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        let weight = sums[pixel].weight;
        found = select(found, pixel, weight > peak);
        peak = max(peak, weight);
    }
    partials[id.x] = peak;
    partials[PARTIALS + id.x] = f32(found >> 16u);
    partials[2u * PARTIALS + id.x] = f32(found & 0xffffu);
}

// One workgroup, for what `find_peaks` left.
@compute @workgroup_size(GROUP)
fn find_peak(@builtin(local_invocation_index) lane: u32) {
    var peak = setup.known_peak;
    var found = 0u;
    for (var part = lane; part < PARTIALS; part += GROUP) {
        let pixel = (u32(partials[PARTIALS + part]) << 16u) | u32(partials[2u * PARTIALS + part]);
        if partials[part] > peak || (partials[part] == peak && pixel < found) {
            peak = partials[part];
            found = pixel;
        }
    }
    lane_values[lane] = peak;
    lane_pixels[lane] = found;
    workgroupBarrier();
    if lane == 0u {
        for (var other = 1u; other < GROUP; other++) {
            if lane_values[other] > peak || (lane_values[other] == peak && lane_pixels[other] < found) {
                peak = lane_values[other];
                found = lane_pixels[other];
            }
        }
        stats.peak = peak;
        stats.peak_pixel = found;
    }
}

@compute @workgroup_size(1)
fn peak_adjoint() {
    sums_adjoint[stats.peak_pixel].weight += stats.by_peak;
}
