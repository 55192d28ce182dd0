// The adjoints of a graph's textures. Any pixel may add to any texel, so they are sums in fixed point, whose order does
// not matter. In learning, every texture that has one is of the size of the picture.

// Two words for each channel of each texel of `textures`: the sum, and how often that has wrapped round.
@group(0) @binding(8) var<storage, read_write> texture_adjoints: array<atomic<i32>>;
// The adjoint of the pass's own texture.
@group(0) @binding(9) var<storage, read_write> picture_adjoint: array<vec4f>;
// See `reduce.wgsl`.
@group(0) @binding(10) var<storage, read_write> partials: array<f32>;

// A pixel's share of the loss is about 1 over their number, and gets so many units. A term may be 256 times that.
const SHARE_UNITS = 0x1p22f;
const LARGEST_TERM = 0x1p30f;

fn own_texels() -> u32 {
    return sheets[setup.texture].size.x * sheets[setup.texture].size.y;
}

fn finite_color(color: vec4f) -> vec4f {
    return vec4f(finite(color.r), finite(color.g), finite(color.b), finite(color.a));
}

fn add_adjoint(index: u32, adjoint: vec4f) {
    for (var channel = 0u; channel < 4u; channel++) {
        let term = i32(round(clip(adjoint[channel] * SHARE_UNITS * f32(own_texels()), LARGEST_TERM)));
        if term != 0 {
            let before = atomicAdd(&texture_adjoints[8u * index + channel], term);
            let after = bitcast<i32>(bitcast<u32>(before) + bitcast<u32>(term));
            if (term > 0) != (after > before) {
                atomicAdd(&texture_adjoints[8u * index + 4u + channel], sign(term));
            }
        }
    }
}
