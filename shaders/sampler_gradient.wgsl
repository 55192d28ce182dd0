// From the sweep's fixed-point terms to a flame's gradient.

@group(0) @binding(2) var<storage, read_write> gradient: array<f32>;
// Sums of 64 bits for one layer. They are all 0 between sweeps.
@group(0) @binding(3) var<storage, read_write> terms: array<vec2u>;
@group(0) @binding(4) var<storage> stats: LayerStats;
// See `chooser.wgsl`.
@group(0) @binding(5) var<storage> tables: array<vec4u>;

@compute @workgroup_size(GROUP)
fn collect(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let words = bitcast<vec2i>(terms[index]);
        terms[index] = vec2u();
        // The low word is taken as signed, so that a small negative sum loses no digits.
        let units = f32(words.y + i32(words.x < 0)) * 4294967296.0 + f32(words.x);
        // See `ink_units` in `sampler_adjoint.wgsl`. `collect_inks` does the same for generators.
        let is_ink = index == SPEED || index == ALL_CHOICES || (setup.palette_colors > 0u && index >= setup.palette);
        var sum = units * typical_term(stats) / (TYPICAL_UNITS * select(1.0, setup.pixels_per_unit, is_ink));
        if index < HEADER_LEN {
            sum += stats.gradient[index];
        }
        gradient[setup.block + index] = sum;
    }
}

// Scales each generator's colour and credit back, and takes its share of the credit of all.
@compute @workgroup_size(GROUP)
fn collect_inks(@builtin(global_invocation_id) id: vec3u) {
    let generator = setup.first + id.x;
    if generator < setup.end {
        let choice = tables[setup.choices + generator];
        let share = f32(choice.x - select(0u, tables[setup.choices + generator - 1u].x, generator > 0u)) / f32(DRAWS);
        let at = setup.block + choice.y;
        // With tints, the terms of the palette position come from the programs, and were not scaled up.
        for (var index = select(COLOR, LOG_WEIGHT, CARRIES_TINT); index <= LOG_WEIGHT; index++) {
            gradient[at + index] /= setup.pixels_per_unit;
        }
        gradient[at + LOG_WEIGHT] -= share * gradient[setup.block + ALL_CHOICES];
    }
}
