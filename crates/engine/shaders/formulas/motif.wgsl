// What happens to a sample of a motif after the chaos game. The formula compiler lowers and
// differentiates these for both back ends.

// The vignette starts at this radius. Most of a framed motif lies within 1. The engine adds MOTIF_RADIUS,
// where it ends, and GLOW_RADIUS, the deviation of the halo.
const VIGNETTE_START = 0.95;
// Where a sample goes that the vignette drops. No copy takes it from there.
const NOWHERE = 1e6;

// Drops a framed sample by chance near the rim, or moves it into the halo. `draws` are from 0 to 1.
fn soften(point: vec2f, vignette: f32, glow: f32, draws: vec4f) -> vec2f {
    let dropped = vignette * smoothstep(VIGNETTE_START, MOTIF_RADIUS, length(point));
    // Box and Muller's normal deviate.
    let angle = 6.2831853 * draws.w;
    let offset = GLOW_RADIUS * sqrt(-2.0 * log(1.0 - draws.z)) * vec2f(cos(angle), sin(angle));
    return select(point + select(vec2f(0.0), offset, draws.y < glow), vec2f(NOWHERE), draws.x < dropped);
}

// The numbers of a copy, as `layers/motif/layout.rs` has them.
struct Copy {
    position: vec2f,
    log_base_scale: f32,
    log_growth: f32,
    rotation: f32,
    stretch: vec2f,
    // -1 for a mirror image, else 1.
    mirror: f32,
    log_weight: f32,
    color: vec3f,
}

struct Placed {
    // From the framed motif to picture space.
    x_axis: vec2f,
    y_axis: vec2f,
    translation: vec2f,
    // Of its share of the samples, up to a constant.
    log_share: f32,
    // A sample's colour is `tint + own_gain · its colour in the motif`.
    tint: vec3f,
    own_gain: f32,
}

fn turned(v: vec2f, by: vec2f) -> vec2f {
    return vec2f(by.x * v.x - by.y * v.y, by.y * v.x + by.x * v.y);
}

// z → position + scale · e^(i·rotation) · (z + stretch · z̄), and then the layer's final affine.
fn place(copy: Copy, outer: mat3x2f, own_colors: f32) -> Placed {
    let log_scale = copy.log_base_scale + copy.log_growth;
    let by = exp(log_scale) * vec2f(cos(copy.rotation), sin(copy.rotation));
    let x_axis = turned(vec2f(1.0 + copy.stretch.x, copy.stretch.y), by);
    let y_axis = copy.mirror * turned(vec2f(copy.stretch.y, 1.0 - copy.stretch.x), by);
    return Placed(
        outer[0] * x_axis.x + outer[1] * x_axis.y,
        outer[0] * y_axis.x + outer[1] * y_axis.y,
        outer[0] * copy.position.x + outer[1] * copy.position.y + outer[2],
        copy.log_weight + 2.0 * log_scale,
        (1.0 - own_colors) * copy.color,
        // The motif's colours are as bright as the copy's, so that a dark copy stays dark.
        own_colors * sqrt(dot(copy.color, copy.color) / 3.0 + 1e-6),
    );
}
