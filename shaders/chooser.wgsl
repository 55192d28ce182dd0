// The tables from which the sampler picks and reads generators. They are made on the device, where
// the optimizer changes the numbers behind them.

@group(0) @binding(1) var<storage> parameters: array<f32>;
// The offset and the shape of each generator.
@group(0) @binding(2) var<storage> slots: array<vec2u>;
// Cumulative shares of 2²⁴: one row, or one for each previous generator.
@group(0) @binding(3) var<storage, read_write> bounds: array<u32>;
// For the top bits of a draw, the generator at which the search starts.
@group(0) @binding(4) var<storage, read_write> guide: array<u32>;
// Each generator's numbers again, aligned so that the sampler loads four at a time.
@group(0) @binding(5) var<storage, read_write> records: array<f32>;

var<workgroup> row_bounds: array<u32, MOST_GENERATORS>;

fn log_weight(generator: u32) -> f32 {
    return parameters[setup.block + slots[generator].x + LOG_WEIGHT];
}

fn transition(row: u32, generator: u32) -> f32 {
    if setup.transitions == 0u {
        return 1.0;
    }
    return parameters[setup.block + setup.transitions + row * setup.generators + generator];
}

fn accumulate_row(row: u32) {
    var largest = log_weight(0u);
    for (var generator = 1u; generator < setup.generators; generator++) {
        largest = max(largest, log_weight(generator));
    }
    // With the transitions, and without.
    var totals = vec2f();
    for (var generator = 0u; generator < setup.generators; generator++) {
        totals += exp(log_weight(generator) - largest) * vec2f(transition(row, generator), 1.0);
    }
    // A generator with nowhere to go is followed by any.
    let is_stuck = totals.x <= 0.0;
    var so_far = 0.0;
    for (var generator = 0u; generator < setup.generators; generator++) {
        so_far += exp(log_weight(generator) - largest) * select(transition(row, generator), 1.0, is_stuck);
        row_bounds[generator] = min(u32(ceil(so_far / select(totals.x, totals.y, is_stuck) * f32(DRAWS))), DRAWS);
    }
    row_bounds[setup.generators - 1u] = DRAWS;
}

// One workgroup for each row.
@compute @workgroup_size(GROUP)
fn tabulate(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let row = group.x;
    if lane == 0u {
        accumulate_row(row);
    }
    workgroupBarrier();
    for (var generator = lane; generator < setup.generators; generator += GROUP) {
        bounds[row * setup.generators + generator] = row_bounds[generator];
    }
    var generator = 0u;
    for (var entry = lane; entry < 1u << GUIDE_BITS; entry += GROUP) {
        while row_bounds[generator] <= entry * (DRAWS >> GUIDE_BITS) {
            generator++;
        }
        guide[(row << GUIDE_BITS) + entry] = generator;
    }
}

@compute @workgroup_size(GROUP)
fn align_records(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let place = place_of(index, 4u * setup.record_quads);
        records[index] = parameters[min(setup.block + slots[place.y].x + place.x, arrayLength(&parameters) - 1u)];
    }
}
