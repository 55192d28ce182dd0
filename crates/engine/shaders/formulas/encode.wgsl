// A finished pixel, from premultiplied sRGB to the straight colour and alpha that a texture or a file holds.
//
// The formula compiler lowers it for both back ends.

// Each is 0 or 1, but for the steps of alpha. `Encoding::numbers` in `src/plan/encoding.rs` gives them.
struct Encoding {
    is_blended_in_linear: f32,
    is_stored_in_linear: f32,
    alpha_steps: f32,
}

// Below this alpha a pixel has no colour of its own.
const FAINTEST = 1e-4;
// Among neighbours fainter than this, no fringe can be seen.
const FAINTEST_EDGE = 0.03;

fn to_linear(color: vec3f) -> vec3f {
    let curve = pow((color + 0.055) / 1.055, vec3f(2.4));
    return mix(color / 12.92, curve, step(vec3f(0.04045), color));
}

fn to_srgb(light: vec3f) -> vec3f {
    let curve = 1.055 * pow(max(light, vec3f(1e-4)), vec3f(1.0 / 2.4)) - 0.055;
    return mix(12.92 * light, curve, step(vec3f(0.0031308), light));
}

// The light and the alpha that, blended in linear light, look as the pixel does when it is blended in sRGB:
// exactly on black, and on white as nearly as one alpha allows. Those are the grounds that the loss has.
fn matched(pixel: vec4f) -> vec4f {
    let on_black = to_linear(pixel.rgb);
    let covering = min(pixel.rgb, vec3f(pixel.a));
    let let_through = to_linear(covering + (1.0 - pixel.a)) - to_linear(covering);
    let brightest = max(on_black.r, max(on_black.g, on_black.b));
    let alpha = clamp(max(1.0 - dot(let_through, vec3f(1.0 / 3.0)), brightest), 1e-7, 1.0);
    return vec4f(on_black / alpha, alpha);
}

// `around` is the mean of the pixel and its eight neighbours. A texture's filter mixes the colours of
// neighbours whatever their alphas, so an empty pixel takes theirs. Black would be a dark fringe.
fn encode(pixel: vec4f, around: vec4f, encoding: Encoding) -> vec4f {
    let is_empty = pixel.a < FAINTEST;
    var own = max(pixel, vec4f(0.0));
    if is_empty {
        own = max(around, vec4f(0.0));
    }
    var straight = vec4f(to_linear(own.rgb / max(own.a, 1e-6)), own.a);
    if encoding.is_blended_in_linear > 0.0 {
        straight = matched(own);
        // One step of an 8-bit alpha is 13 levels on black. So it is rounded up, and the colour dimmed to make
        // up for that; but not at an edge, where the dim colour would be a fringe.
        if encoding.alpha_steps > 0.0 && !is_empty && around.a < max(2.0 * pixel.a, FAINTEST_EDGE) {
            let stored = max(ceil(straight.a * encoding.alpha_steps - 0.01), 1.0) / encoding.alpha_steps;
            straight = vec4f(straight.rgb * (straight.a / stored), stored);
        }
    }
    var color = to_srgb(straight.rgb);
    if encoding.is_stored_in_linear > 0.0 {
        color = straight.rgb;
    }
    return vec4f(color, select(straight.a, 0.0, is_empty));
}
