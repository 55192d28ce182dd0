// A finished picture as RGBA with straight alpha, in rows that are padded for a copy to a texture.
//
// The engine adds `encode_formula`, compiled from `formulas/encode.wgsl`.

@group(0) @binding(1) var<storage> picture: array<vec4f>;
// The picture after that formula. It then takes the picture's place.
@group(0) @binding(2) var<storage, read_write> encoded: array<vec4f>;
// One word a pixel, or two.
@group(0) @binding(3) var<storage, read_write> pixels: array<u32>;

fn picture_at(pixel: vec2u) -> vec4f {
    let inside = min(pixel, setup.size - 1u);
    return read_picture(inside.y * setup.size.x + inside.x);
}

@compute @workgroup_size(GROUP)
fn encode(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let pixel = place_of(index, setup.size.x);
        var m = vec4f();
        for (var neighbour = 0u; neighbour < 9u; neighbour++) {
            m += picture_at(max(pixel + place_of(neighbour, 3u), vec2u(1u)) - 1u) / 9.0;
        }
        let p = picture_at(pixel);
        let e = setup.encoding;
        let stored = encode_formula(array(p.r, p.g, p.b, p.a, m.r, m.g, m.b, m.a, e.x, e.y, e.z), 0u);
        encoded[index] = vec4f(stored[0], stored[1], stored[2], stored[3]);
    }
}

// Two 16-bit floats, from 0 on. Not every device has `pack2x16float`.
fn pack_halves(pair: vec2f) -> u32 {
    const LARGEST = 65504.0;
    const LEAST_NORMAL = 0x1p-14f;
    let held = clamp(pair, vec2f(), vec2f(LARGEST));
    // Rounds away 13 bits of the fraction, and moves the exponent's bias from 127 to 15.
    let normal = ((bitcast<vec2u>(held) + 0x1000u) >> vec2u(13u)) - (112u << 10u);
    let halves = select(normal, vec2u(min(held, vec2f(LEAST_NORMAL)) * 0x1p24f + 0.5), held < vec2f(LEAST_NORMAL));
    return halves.x | (halves.y << 16u);
}

fn store(index: u32, color: vec4f) {
    let straight = vec4f(color.rgb / max(color.a, setup.least_divisor), color.a);
    if setup.stores == STORES_BYTES {
        pixels[index] = pack4x8unorm(straight);
    } else if setup.stores == STORES_SHORTS {
        pixels[2u * index] = pack2x16unorm(straight.rg);
        pixels[2u * index + 1u] = pack2x16unorm(straight.ba);
    } else {
        pixels[2u * index] = pack_halves(straight.rg);
        pixels[2u * index + 1u] = pack_halves(straight.ba);
    }
}

// The part of the picture that is shown.
@compute @workgroup_size(GROUP)
fn to_bytes(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        store(index, picture_at(setup.shown_origin + place_of(index, setup.shown_stride)));
    }
}

// The whole picture at a larger size, by bilinear interpolation.
@compute @workgroup_size(GROUP)
fn stretch_to_bytes(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let scale = f32(max(setup.size.x, setup.size.y)) / f32(max(setup.stretched.x, setup.stretched.y));
        let from_centre = vec2f(place_of(index, setup.shown_stride)) + 0.5 - 0.5 * vec2f(setup.stretched);
        let place = max(scale * from_centre + 0.5 * vec2f(setup.size - 1u), vec2f());
        let pixel = vec2u(place);
        let share = fract(place);
        let above = mix(picture_at(pixel), picture_at(pixel + vec2u(1u, 0u)), share.x);
        let under = mix(picture_at(pixel + vec2u(0u, 1u)), picture_at(pixel + 1u), share.x);
        store(index, mix(above, under, share.y));
    }
}
