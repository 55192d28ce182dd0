// The splat: each sample was counted once, in a bin, and the bins are convolved with exp(-2d²).
//
// The adjoint convolves the other way, with the kernel and with its slopes, so that a sample finds
// all that it needs in the one entry of its bin.

// The sampler's fixed-point sums. They are all 0 between rounds.
@group(0) @binding(1) var<storage, read_write> bins: array<u32>;
@group(0) @binding(2) var<storage, read_write> totals: array<Sum>;
// The kernel along either axis; for learning, then its slopes.
@group(0) @binding(3) var<storage> taps: array<f32>;
// As wide as the pixels, and as high as the bins.
@group(0) @binding(4) var<storage, read_write> rows: array<Sum>;
@group(0) @binding(5) var<storage, read_write> sums: array<Sum>;
@group(0) @binding(6) var<storage> sums_adjoint: array<Sum>;
// Columns: the derivative of the loss by a sample's colour; the derivatives of that by x and by y;
// and the derivative by its weight, with the derivatives of that by x and by y.
@group(0) @binding(7) var<storage, read_write> bin_adjoints: array<mat4x4f>;
// Row by row, the weights of colour and of opacity of a kernel that is not the product of two axes.
@group(0) @binding(8) var<storage> round_kernel: array<vec2f>;

fn take(word: u32) -> u32 {
    let count = bins[word];
    bins[word] = 0u;
    return count;
}

// The two sums that share a word; see `bins.wgsl`. Each carry out of the low half went into the high one.
fn take_pair(word: u32) -> vec2f {
    let both = take(word);
    let carries = take(word + 3u);
    let low = (both & 0xffffu) | (carries << 16u);
    return vec2f(vec2u(low, ((both >> 16u) | (carries & 0xffff0000u)) - (carries & 0xffffu)));
}

// For the estimator's levels, which have a word for each channel.
@compute @workgroup_size(GROUP)
fn flush_levels(@builtin(global_invocation_id) id: vec3u) {
    let bin = setup.first + id.x;
    if bin < setup.end {
        let at = CHANNELS * bin;
        totals[bin].color = vec4f(vec4u(take(at), take(at + 1u), take(at + 2u), take(at + 3u))) / setup.fixed_point;
    }
}

@compute @workgroup_size(GROUP)
fn flush(@builtin(global_invocation_id) id: vec3u) {
    let bin = setup.first + id.x;
    if bin < setup.end {
        let at = CHANNELS * bin;
        let color = vec4f(take_pair(at), take_pair(at + 1u));
        let counted = Sum(color, select(f32(take(at + 2u)), color.a, has_opaque_palette()));
        var total = Sum();
        if setup.keeps_totals != 0u {
            total = totals[bin];
        }
        totals[bin] = add_scaled(total, 1.0 / setup.fixed_point, counted);
    }
}

@compute @workgroup_size(GROUP)
fn convolve_across(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let place = place_of(index, setup.size.x);
        let first = place.y * setup.bins.x + setup.first_tap + place.x * setup.oversample;
        var sum = Sum();
        var tap = 0u;
        loop {
            sum = add_scaled(sum, read_taps(tap), read_totals(first + tap));
            tap++;
            if tap >= setup.taps {
                break;
            }
        }
        rows[index] = sum;
    }
}

// In the place of both axes, for levels, which have no weight.
@compute @workgroup_size(GROUP)
fn convolve_round(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let corner = setup.first_tap + place_of(index, setup.size.x) * setup.oversample;
        var color = vec4f();
        for (var tap = 0u; tap < setup.taps * setup.taps; tap++) {
            let bin = corner + place_of(tap, setup.taps);
            color += round_kernel[tap].xxxy * read_totals(bin.y * setup.bins.x + bin.x).color;
        }
        sums[index] = Sum(color, 0.0);
    }
}

@compute @workgroup_size(GROUP)
fn convolve_down(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let place = place_of(index, setup.size.x);
        let first = setup.first_tap + place.y * setup.oversample;
        var sum = Sum();
        var tap = 0u;
        loop {
            sum = add_scaled(sum, read_taps(tap), read_rows((first + tap) * setup.size.x + place.x));
            tap++;
            if tap >= setup.taps {
                break;
            }
        }
        sums[index] = sum;
    }
}

alias Line = array<Sum, 3>;

// Pixels left of or above the picture have wrapped around, and so are outside it too.
fn pixel_adjoint(pixel: vec2u) -> Sum {
    let inside = min(pixel, setup.size - 1u);
    return add_scaled(Sum(), f32(all(pixel == inside)), read_sums_adjoint(inside.y * setup.size.x + inside.x));
}

fn line_from(pixel: vec2u) -> Line {
    return Line(pixel_adjoint(pixel), pixel_adjoint(pixel + vec2u(1u, 0u)), pixel_adjoint(pixel + vec2u(2u, 0u)));
}

// What three pixels in a line give to a bin, which is `first` taps into the last of them.
fn blend(line: Line, first: u32) -> Sum {
    let near = add_scaled(add_scaled(Sum(), read_taps(first), line[2]), read_taps(first + 2u), line[1]);
    return add_scaled(near, read_taps(first + 4u), line[0]);
}

fn fill_bin(cell: vec2u, phase: vec2u, lines: array<Line, 3>) {
    let slope = phase + setup.taps;
    let values = Line(blend(lines[0], phase.x), blend(lines[1], phase.x), blend(lines[2], phase.x));
    let slopes = Line(blend(lines[0], slope.x), blend(lines[1], slope.x), blend(lines[2], slope.x));
    let value = blend(values, phase.y);
    let by_x = add_scaled(Sum(), setup.pixels_per_unit, blend(slopes, phase.y));
    let by_y = add_scaled(Sum(), setup.pixels_per_unit, blend(values, slope.y));
    let bin = 2u * cell + phase;
    bin_adjoints[bin.y * setup.bins.x + bin.x] =
        mat4x4f(value.color, by_x.color, by_y.color, vec4f(value.weight, by_x.weight, by_y.weight, 0.0));
}

// A thread fills a cell of 2×2 bins, which the same 3×3 pixels reach.
@compute @workgroup_size(GROUP)
fn convolve_adjoint(@builtin(global_invocation_id) id: vec3u) {
    const_assert SPLAT_OVERSAMPLE == 2u;
    let index = setup.first + id.x;
    if index < setup.end {
        let cell = place_of(index, setup.bins.x / 2u);
        let lines = array(line_from(cell - 2u), line_from(cell - vec2u(2u, 1u)), line_from(cell - vec2u(2u, 0u)));
        fill_bin(cell, vec2u(0u, 0u), lines);
        fill_bin(cell, vec2u(1u, 0u), lines);
        fill_bin(cell, vec2u(0u, 1u), lines);
        fill_bin(cell, vec2u(1u, 1u), lines);
    }
}
