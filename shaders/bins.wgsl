// The bins that samples are counted in.

// Fixed-point sums, whose order does not matter. Two channels share a word, so that they take one atomic.
// A bin has red and green, blue and alpha, the weight, and then the carries out of the halves of the first
// two words. Those are rare, as a sample adds far less than a half can hold.
@group(0) @binding(6) var<storage, read_write> bins: array<atomic<u32>>;

// The bin of a point in picture space, or NO_BIN.
fn bin_of(point: vec2f) -> u32 {
    let place = setup.bin_scale * point + setup.bin_offset;
    // As bits, negative numbers and NaN are above every bound.
    let is_inside = all(bitcast<vec2u>(place) < bitcast<vec2u>(vec2f(setup.bins)));
    return select(NO_BIN, u32(place.y) * setup.bins.x + u32(place.x), is_inside);
}

// The carries of this thread's last sample, and the first word of its bin.
var<private> carries: vec2u;
var<private> carried_at: u32;

// Returns the carries.
fn add_pair(at: u32, pair: vec2u) -> u32 {
    let both = pair.x | (pair.y << 16u);
    let before = atomicAdd(&bins[at], both);
    return u32((before & 0xffffu) + pair.x > 0xffffu) | (u32(before + both < before) << 16u);
}

fn has_carries() -> bool {
    return any(carries != vec2u());
}

// If a sample has carries, this must be called before the next, and before the thread ends.
fn add_carries() {
    if has_carries() {
        atomicAdd(&bins[carried_at + 3u], carries.x);
        atomicAdd(&bins[carried_at + 4u], carries.y);
    }
    carries = vec2u();
}

// If every colour is opaque, alpha serves as the weight, which saves an atomic.
fn deposit(bin: u32, color: vec4f, opacity: f32, key: u32, is_opaque: bool) {
    let weight = setup.fixed_point * opacity;
    let fixed = min(vec4u(weight * color + dither(key)), vec4u(0xffffu));
    let at = CHANNELS * bin;
    carries = vec2u(add_pair(at, fixed.rg), add_pair(at + 1u, fixed.ba));
    carried_at = at;
    if !is_opaque {
        atomicAdd(&bins[at + 2u], u32(weight + dither(key)));
    }
}
