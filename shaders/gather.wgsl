// Adds a layer's totals to the histogram that is painted, and moves some samples to bins nearby:
//
//     gathered[to] += Σ_from factors · part(from → to) · totals[from]
//
// `crates/engine/src/plan/gather.rs` explains the parts.

@group(0) @binding(1) var<storage> totals: array<Sum>;
@group(0) @binding(2) var<storage> cumulative: array<f32>;
@group(0) @binding(3) var<storage, read_write> gathered: array<Sum>;

// The share of the samples in a bin that goes to its neighbour of this number.
fn part_moved(bin: vec2u, count: f32, neighbour: u32) -> f32 {
    let parts = max(floor(count + 0.5), setup.least_parts);
    let place = setup.first_bin + bin;
    let offset = f32(scramble(place.x + scramble(place.y)) >> 22u) / 1024.0;
    let before = floor(parts * cumulative[neighbour] + offset);
    return (floor(parts * cumulative[neighbour + 1u] + offset) - before) / parts;
}

@compute @workgroup_size(GROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index >= setup.end {
        return;
    }
    let bin = vec2i(place_of(index, setup.bins.x));
    let reach = i32(setup.scatter_reach);
    let first = max(bin - reach, vec2i());
    let last = min(bin + reach, vec2i(setup.bins) - 1);
    var sum = Sum();
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            let source = read_totals(u32(y) * setup.bins.x + u32(x));
            if source.weight > 0.0 {
                let neighbour = u32((bin.y - y + reach) * (2 * reach + 1) + bin.x - x + reach);
                sum = add_scaled(sum, part_moved(vec2u(vec2i(x, y)), source.weight, neighbour), source);
            }
        }
    }
    var total = Sum();
    if setup.keeps_totals != 0u {
        total = gathered[index];
    }
    let gained = Sum(vec4f(setup.color_gain * sum.color.rgb, sum.color.a), sum.weight);
    gathered[index] = add_scaled(total, setup.density, gained);
}
