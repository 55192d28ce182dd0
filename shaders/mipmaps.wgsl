// One level of a picture's mipmaps from the level before. This file is a whole shader by itself.
//
// Colours are straight, so each counts by its alpha. Else empty pixels would darken their neighbours.

@group(0) @binding(0) var larger: texture_2d<f32>;

// One triangle that covers the target.
@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}

@fragment
fn shrink(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let size = textureDimensions(larger);
    // Along an odd side, a pixel covers a little more than two of the larger ones.
    let span = vec2f(size) / vec2f(max(size / 2u, vec2u(1u)));
    let start = floor(position.xy) * span;
    var color = vec4f();
    var alpha = 0.0;
    for (var tap = 0u; tap < 9u; tap++) {
        let corner = floor(start) + vec2f(vec2u(tap % 3u, tap / 3u));
        let overlap = max(min(corner + 1.0, start + span) - max(corner, start), vec2f()) / span;
        let texel = textureLoad(larger, min(vec2u(corner), size - 1u), 0);
        // The small term gives an empty pixel the plain mean.
        color += overlap.x * overlap.y * (texel.a + 1e-5) * vec4f(texel.rgb, 1.0);
        alpha += overlap.x * overlap.y * texel.a;
    }
    return vec4f(color.rgb / color.a, alpha);
}
