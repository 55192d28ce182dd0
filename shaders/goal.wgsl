// The goal from a texture: each pixel is the mean, sRGB-encoded and premultiplied, of a square of it.

@group(0) @binding(1) var source: texture_2d<f32>;
@group(0) @binding(2) var<storage, read_write> goal: array<vec4f>;

// On a side of the square. A larger one is sampled with gaps.
const MOST_TAPS: f32 = 12.0;

// A texture is read as linear light, which may be out of range or NaN if it is HDR.
fn encoded(texel: vec4f) -> vec4f {
    let light = saturate(vec4f(clip(texel.r, 1.0), clip(texel.g, 1.0), clip(texel.b, 1.0), clip(texel.a, 1.0)));
    let rgb = select(1.055 * pow(light.rgb, vec3f(1.0 / 2.4)) - 0.055, 12.92 * light.rgb, light.rgb <= vec3f(0.0031308));
    return vec4f(rgb, 1.0) * light.a;
}

@compute @workgroup_size(GROUP)
fn fetch_goal(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel >= setup.end {
        return;
    }
    let size = vec2f(textureDimensions(source));
    let side = size / vec2f(setup.size);
    let centre = (vec2f(place_of(pixel, setup.size.x)) + 0.5) * side;
    let taps = vec2u(clamp(ceil(side), vec2f(1.0), vec2f(MOST_TAPS)));
    var sum = vec4f();
    for (var tap = 0u; tap < taps.x * taps.y; tap++) {
        let place = centre + side * ((vec2f(place_of(tap, taps.x)) + 0.5) / vec2f(taps) - 0.5);
        sum += encoded(textureLoad(source, vec2u(clamp(place, vec2f(), size - 1.0)), 0));
    }
    goal[pixel] = sum / f32(taps.x * taps.y);
}
