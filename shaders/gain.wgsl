// What keeps the `Density` tone the same at every size: for each cell, the gain g for which
// mean(α(g·d)) = α(mean(d)) about it. `crates/engine/src/cpu/gain.rs` has the reasoning.

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage> sums: array<Sum>;
@group(0) @binding(3) var<storage, read_write> gains: array<f32>;

// A wider window takes every second pixel, or third, so that no thread runs for long.
const WIDEST_WINDOW = 112.0;

// Under the tent about `centre`: Σ share, Σ share · x, and Σ share / (1 + gain · x).
fn survey(centre: vec2f, gain: f32) -> vec3f {
    let reach = CELL_REACH * setup.cell_side;
    let stride = u32(ceil(2.0 * reach / WIDEST_WINDOW));
    let first = vec2u(max(ceil(centre - reach), vec2f()));
    let end = min(vec2u(max(floor(centre + reach) + 1.0, vec2f())), setup.size);
    let exposure = setup.unit * exp(parameters[setup.block + TONE]);
    var totals = vec3f();
    for (var row = first.y; row < end.y; row += stride) {
        for (var column = first.x; column < end.x; column += stride) {
            let tent = 1.0 - abs(vec2f(f32(column), f32(row)) - centre) / reach;
            let x = exposure * read_sums(row * setup.size.x + column).weight;
            totals += tent.x * tent.y * vec3f(1.0, x, 1.0 / (1.0 + gain * x));
        }
    }
    return totals;
}

@compute @workgroup_size(GROUP)
fn find_gains(@builtin(global_invocation_id) id: vec3u) {
    let cell = setup.first + id.x;
    if cell < setup.end {
        let centre = setup.first_centre + vec2f(place_of(cell, setup.cells.x)) * setup.cell_side - 0.5;
        var gain = 1.0;
        for (var turn = 0u; turn < GAIN_ROUNDS; turn++) {
            let totals = survey(centre, gain);
            if totals.y <= 1e-6 * totals.x {
                break;
            }
            let odds = max(totals.x - totals.z, 1e-7 * totals.x) / totals.z;
            gain = clamp(gain * totals.y / totals.x / odds, 1.0, LARGEST_GAIN);
        }
        gains[cell] = gain;
    }
}
