// The tables from which the sampler picks and reads generators. They are made on the device, where
// the optimizer changes the numbers behind them. In groups of four numbers, one after another:
//
//   records  each generator's numbers again, `record_quads` groups each
//   shades   the palette's colours, premultiplied
//   choices  for each row and generator: its cumulative share of 2²⁴, its offset, its program
//   guide    for each row and the top bits of a draw: the generator at which the search starts
//
// There is one row, or with transitions one for each previous generator.

@group(0) @binding(1) var<storage> parameters: array<f32>;
// The offset and the program of each generator.
@group(0) @binding(2) var<storage> slots: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> tables: array<vec4u>;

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
        tables[setup.choices + row * setup.generators + generator] = vec4u(row_bounds[generator], slots[generator], 0u);
    }
    var generator = 0u;
    for (var entry = lane; entry < 1u << GUIDE_BITS; entry += GROUP) {
        while row_bounds[generator] <= entry * (DRAWS >> GUIDE_BITS) {
            generator++;
        }
        tables[setup.guide + (row << GUIDE_BITS) + entry] = vec4u(generator);
    }
}

fn number(at: u32) -> f32 {
    return parameters[min(setup.block + at, arrayLength(&parameters) - 1u)];
}

// Fills the records and the shades.
@compute @workgroup_size(GROUP)
fn align_records(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.shades {
        let place = place_of(index, setup.record_quads);
        let at = slots[place.y].x + 4u * place.x;
        tables[index] = bitcast<vec4u>(vec4f(number(at), number(at + 1u), number(at + 2u), number(at + 3u)));
    } else if index < setup.end {
        let at = setup.palette + 3u * (index - setup.shades);
        let alpha = select(1.0, number(setup.palette_alphas + index - setup.shades), setup.palette_alphas > 0u);
        tables[index] = bitcast<vec4u>(alpha * vec4f(number(at), number(at + 1u), number(at + 2u), 1.0));
    }
}
