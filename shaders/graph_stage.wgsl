// A stage: any number of fused nodes, for each texel. Textures are read by bilinear interpolation.
//
// The engine adds `fetch`, `values_of`, `color_of` and `store`; see its `graph/stage.rs`.

// The texel's centre in the graph's space, and its side.
fn first_values(texel: vec2u) -> vec3f {
    return vec3f(sheets[setup.texture].from_stored * vec3f(vec2f(texel), 1.0), sheets[setup.texture].texel);
}

// The key of a texel's random numbers, which is the same in every tile.
fn key_of(texel: vec2u) -> u32 {
    let place = bitcast<vec2u>(sheets[setup.texture].start) + texel;
    return scramble(scramble(place.y + STRIDE) + place.x);
}

// The four texels about a point.
struct Taps {
    upper_left: u32,
    // From a texel to the one on its right, and to the one below it.
    right: u32,
    down: u32,
    // The shares of those.
    share: vec2f,
    // Beyond the outermost centres the colour is flat.
    is_inside: vec2<bool>,
}

fn taps_at(texture: u32, point: vec2f) -> Taps {
    let size = sheets[texture].size;
    let last = vec2f(size - 1u);
    let place = sheets[texture].to_stored * vec3f(point, 1.0);
    let held = clamp(place, vec2f(), last);
    let before = min(floor(held), max(last - 1.0, vec2f()));
    let next = min(size - 1u, vec2u(1u));
    return Taps(index_of(texture, vec2u(before)), next.x, next.y * size.x, held - before, (place > vec2f()) & (place < last));
}

// Row by row.
fn square_of(texture: u32, taps: Taps) -> mat4x4f {
    let under = taps.upper_left + taps.down;
    return mat4x4f(
        fetch(texture, taps.upper_left),
        fetch(texture, taps.upper_left + taps.right),
        fetch(texture, under),
        fetch(texture, under + taps.right),
    );
}

fn shares_of(taps: Taps) -> vec4f {
    let across = vec2f(1.0 - taps.share.x, taps.share.x);
    return vec4f((1.0 - taps.share.y) * across, taps.share.y * across);
}

fn color_at(texture: u32, point: vec2f) -> vec4f {
    let taps = taps_at(texture, point);
    return square_of(texture, taps) * shares_of(taps);
}

// At one of the stage's own texels.
fn color_here(texture: u32, texel: vec2u) -> vec4f {
    if sheets[texture].alike == sheets[setup.texture].alike {
        let place = vec2i(texel) + sheets[setup.texture].start - sheets[texture].start;
        return fetch(texture, index_of(texture, vec2u(clamp(place, vec2i(), vec2i(sheets[texture].size) - 1))));
    }
    return color_at(texture, first_values(texel).xy);
}

@compute @workgroup_size(GROUP)
fn stage(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let texel = own_texel(index);
        store(sheets[setup.texture].first + index, color_of(values_of(texel), key_of(texel)));
    }
}
