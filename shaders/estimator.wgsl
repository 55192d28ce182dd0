// The first stage of flam3's tone: each bin's logarithmic level, spread over a disc that is the
// wider the fewer samples lie about it. `Estimator` in `crates/engine/src/plan/filter.rs` has the formula.
//
// The engine adds `level`, compiled from `formulas/tone.wgsl`.

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage> totals: array<Sum>;
// The radius of each kernel, and the factor on its weights.
@group(0) @binding(3) var<storage> kernels: array<vec2f>;
// The levels are summed in fixed point, and flushed like samples.
@group(0) @binding(4) var<storage, read_write> bins: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> levels: array<Sum>;

fn level_of(s: Sum) -> vec4f {
    let found = level(array(s.color.r, s.color.g, s.color.b, s.color.a, s.weight, setup.unit, 0.0), 0u);
    return vec4f(found[0], found[1], found[2], found[3]);
}

// For a tone with no estimator.
@compute @workgroup_size(GROUP)
fn find_levels(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        levels[index].color = level_of(read_totals(index));
    }
}

fn kernel_at(bin: vec2i) -> vec2f {
    let first = max(bin - i32(setup.neighbours), vec2i());
    let last = min(bin + i32(setup.neighbours), vec2i(setup.bins) - 1);
    var count = 0.0;
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            count += totals[y * i32(setup.bins.x) + x].weight;
        }
    }
    let whole = max(ceil(setup.count_scale * count - COUNT_SLACK), 1.0);
    return kernels[min(u32(setup.steepness * log(whole) + 0.5), setup.kernels - 1u)];
}

// One dispatch spreads into the rows from `spread_rows.x` to `spread_rows.y` away from each bin.
@compute @workgroup_size(GROUP)
fn spread(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index >= setup.end || totals[index].weight <= 0.0 {
        return;
    }
    let bin = vec2i(place_of(index, setup.bins.x));
    let kernel = kernel_at(bin);
    let units = setup.fixed_point * kernel.y * level_of(totals[index]);
    let reach = i32(ceil(kernel.x)) - 1;
    let first = max(vec2i(-reach, max(-reach, setup.spread_rows.x)), -bin);
    let last = min(vec2i(reach, min(reach, setup.spread_rows.y)), vec2i(setup.bins) - 1 - bin);
    let rounding = dither(scramble(index));
    for (var dy = first.y; dy <= last.y; dy++) {
        for (var dx = first.x; dx <= last.x; dx++) {
            let share = f32(dx * dx + dy * dy) / (kernel.x * kernel.x);
            if share <= 1.0 {
                let fixed = vec4u(exp(-4.5 * share) * units + rounding);
                let at = CHANNELS * u32(i32(index) + dy * i32(setup.bins.x) + dx);
                atomicAdd(&bins[at], fixed.r);
                atomicAdd(&bins[at + 1u], fixed.g);
                atomicAdd(&bins[at + 2u], fixed.b);
                atomicAdd(&bins[at + 3u], fixed.a);
            }
        }
    }
}
