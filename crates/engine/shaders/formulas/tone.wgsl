// The paint pass at one pixel: the sums of the splat pass become premultiplied RGBA.
//
// These functions are not run as they stand. The formula compiler lowers and differentiates them,
// for both back ends.

struct Sums {
    // Σ kernel · opacity · (a·rgb, a)
    color: vec4f,
    // Σ kernel · opacity
    weight: f32,
    // Density for each unit of weight. Density is 1 for a flame spread evenly over a square picture.
    unit: f32,
    // The largest weight in the picture.
    peak: f32,
}

// log(1 + x) / x, which is 1 at 0.
fn log_ratio(x: f32) -> f32 {
    if x < 0.01 {
        return 1.0 - x * (0.5 - x / 3.0);
    }
    return log(1.0 + x) / x;
}

// α = log(1 + w) / log(1 + w_max). The paper's sample weighs Σ β⁻ᵏ = 1 / speed where ours weighs 1.
fn peak(sums: Sums, speed: f32) -> vec4f {
    let brightest = log(1.0 + max(sums.peak, 1e-3) / speed);
    return sums.color * (log_ratio(sums.weight / speed) / (speed * brightest));
}

// α = kd / (1 + kd), for exposure k and density d.
fn density(sums: Sums, log_exposure: f32) -> vec4f {
    let gain = exp(log_exposure) * sums.unit;
    return sums.color * (gain / (1.0 + gain * sums.weight));
}

// The density of each channel, for a tone node to paint.
fn unpainted(sums: Sums, log_exposure: f32) -> vec4f {
    return sums.color * (exp(log_exposure) * sums.unit);
}

struct Flam3 {
    final_affine: mat3x2f,
    log_brightness: f32,
    contrast: f32,
    gamma: f32,
    threshold: f32,
    vibrancy: f32,
    highlight_power: f32,
}

// level = contrast · brightness · 268/256 · log(1 + d / contrast), with d per unit of world area.
fn flam3_level(sums: Sums, tone: Flam3) -> vec4f {
    let m = tone.final_affine;
    let unit = 0.25 * sums.unit * abs(m[0].x * m[1].y - m[0].y * m[1].x);
    return sums.color * (exp(tone.log_brightness) * 268.0 / 256.0 * unit * log_ratio(sums.weight * unit / tone.contrast));
}

// α = level^(1/γ), bent into a straight line below the threshold. Colours follow α by the vibrancy,
// and take their own gamma for the rest.
fn unclipped_gamma(levels: vec4f, tone: Flam3) -> vec4f {
    let level = max(levels, vec4f(1e-12));
    let exponent = 1.0 / tone.gamma;
    var gain = pow(level.a, exponent - 1.0);
    if level.a < tone.threshold {
        gain = mix(pow(tone.threshold, exponent - 1.0), gain, level.a / tone.threshold);
    }
    var rgb = tone.vibrancy * gain * level.rgb;
    let top = max(rgb.r, max(rgb.g, rgb.b));
    if top > 1.0 {
        if tone.highlight_power >= 0.0 {
            // Keep the hue, and lose saturation as the colour passes white.
            rgb = mix(vec3f(1.0), rgb / top, pow(top, -tone.highlight_power));
        } else {
            rgb = mix(rgb / top, rgb, min(-tone.highlight_power, 1.0));
        }
    }
    rgb += (1.0 - tone.vibrancy) * pow(level.rgb, vec3f(exponent)) * step(vec3f(2e-12), level.rgb);
    return vec4f(rgb, gain * level.a);
}

fn flam3_gamma(sums: Sums, tone: Flam3) -> vec4f {
    return clamp(unclipped_gamma(sums.color, tone), vec4f(0.0), vec4f(1.0));
}

// While learning, both stages act on the pixel. A drawing filters between them, as flam3 does.
fn flam3(sums: Sums, tone: Flam3) -> vec4f {
    return flam3_gamma(Sums(flam3_level(sums, tone), 0.0, 0.0, 0.0), tone);
}

// What other programs add to flam3's tone. A layer with any of it is painted by `graded_level`, `graded_pixel`,
// `curve_span` for each span of its curves, and `without_backdrop`.
struct Grading {
    color_gain: vec3f,
    opacity_gain: f32,
    saturation: f32,
    // The composition's background, premultiplied. Those programs grade the finished picture.
    backdrop: vec3f,
    low_density: f32,
    // The samples in a bin for each unit of density, once the picture has its full quality.
    count_scale: f32,
}

// A bin of n samples gains low_density / (n + 1). A part of one sample gains that part of a whole one's.
fn graded_level(sums: Sums, tone: Flam3, grading: Grading) -> vec4f {
    let scale = sums.unit * grading.count_scale;
    let count = max(sums.weight * scale, 1.0);
    let lift = grading.low_density * scale / (count * (count + 1.0));
    return max(flam3_level(sums, tone) + lift * sums.color, vec4f(0.0));
}

// Adds to the saturation of HSL, which is the chroma over the most that the lightness allows. A grey has the hue
// of red.
fn with_more_saturation(rgb: vec3f, more: f32) -> vec3f {
    let top = max(rgb.r, max(rgb.g, rgb.b));
    let bottom = min(rgb.r, min(rgb.g, rgb.b));
    let chroma = top - bottom;
    let most = 1.0 - abs(top + bottom - 1.0);
    var hue = vec3f(0.5, -0.5, -0.5);
    if chroma > 1e-4 {
        hue = (rgb - 0.5 * (top + bottom)) / max(chroma, 1e-4);
    }
    if more == 0.0 {
        return rgb;
    }
    return rgb + hue * clamp(more * most, -chroma, most - chroma);
}

// The colour of the layer over the backdrop, and the layer's α.
fn graded_pixel(levels: vec4f, tone: Flam3, grading: Grading) -> vec4f {
    let layer = unclipped_gamma(vec4f(grading.color_gain * levels.rgb, levels.a), tone);
    let alpha = clamp(grading.opacity_gain * layer.a, 0.0, 1.0);
    let rgb = clamp(layer.rgb + (1.0 - alpha) * grading.backdrop, vec3f(0.0), vec3f(1.0));
    return vec4f(with_more_saturation(rgb, grading.saturation - 1.0), alpha);
}

// Adds as much of the rise of span number `index`, of `count`, as lies below each channel.
fn curve_span(below: vec3f, rgb: vec3f, start: vec3f, end: vec3f, index: f32, count: f32) -> vec3f {
    return below + (end - start) * clamp(rgb * count - index, vec3f(0.0), vec3f(1.0));
}

// The layer that gives this pixel when it is laid over the backdrop.
fn without_backdrop(pixel: vec4f, grading: Grading) -> vec4f {
    return vec4f(pixel.rgb - (1.0 - pixel.a) * grading.backdrop, pixel.a);
}

// Glow: where a tone has run out of range, a float picture goes on above 1. Its light grows by `excess`, which
// is a logarithm of the density. This is the factor on the encoded colour.
fn glow(excess: f32, strength: f32) -> f32 {
    return pow(1.0 + strength * max(excess, 0.0), 1.0 / 2.2);
}

// From α = 0.8 on. This tone reaches 1 in one pixel alone.
fn peak_glow(sums: Sums, strength: f32, speed: f32) -> f32 {
    return glow(log(1.0 + sums.weight / speed) - 0.8 * log(1.0 + max(sums.peak, 1e-3) / speed), strength);
}

// From α = 0.95 on.
fn density_glow(sums: Sums, strength: f32, log_exposure: f32) -> f32 {
    return glow(log(max(exp(log_exposure) * sums.unit * sums.weight / 19.0, 1.0)), strength);
}

// From α = 1 on, where flam3 clips. The sums are levels, as for `flam3_gamma`.
fn flam3_glow(sums: Sums, strength: f32, tone: Flam3) -> f32 {
    return glow(sums.color.a - 1.0, strength);
}

// A tone node may go above 1 by itself.
fn unpainted_glow(sums: Sums, strength: f32, log_exposure: f32) -> f32 {
    return 1.0;
}
