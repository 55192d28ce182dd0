// One pass of a blur along `setup.axis`, yᵢ = Σⱼ w(i − j) xⱼ / Σⱼ w(i − j), and its adjoint.
//
// w(d) = max(exp(−d² / 2σ²) − exp(−REACH² / 2), 0). The engine's `graph/cpu/blur.rs` is its twin.

// A glow's presence does not change its radius, and is given as 0.
fn presence() -> f32 {
    return select(1.0, parameters[setup.presence], setup.presence > 0u);
}

// σ, in texels.
fn deviation() -> f32 {
    let whole = clamp(presence() * parameters[setup.radius], 0.0, WIDEST) / sheets[setup.texture].texel;
    return sqrt(max(whole * whole - sheets[setup.texture].spent_variance, NARROWEST * NARROWEST));
}

fn gaussian(distance: i32, sigma: f32) -> f32 {
    return exp(-0.5 * f32(distance * distance) / (sigma * sigma));
}

fn weight_of(distance: i32, sigma: f32) -> f32 {
    return max(gaussian(distance, sigma) - exp(-0.5 * REACH * REACH), 0.0);
}

// The source's texels that one of the pass's own takes.
struct Span {
    // That at the same place, and the step to the next.
    centre: i32,
    step: i32,
    // The distances of the first and the last.
    first: i32,
    last: i32,
}

fn span_of(index: u32, sigma: f32) -> Span {
    let place = vec2i(own_texel(index)) + sheets[setup.texture].start - sheets[setup.source].start;
    let size = vec2i(sheets[setup.source].size);
    let reach = i32(REACH * sigma);
    let along = place[setup.axis];
    let step = select(size.x, 1, setup.axis == 0u);
    return Span(place.y * size.x + place.x, step, max(-reach, -along), min(reach, size[setup.axis] - 1 - along));
}

fn source_at(span: Span, distance: i32) -> vec4f {
    return read_textures(sheets[setup.source].first + u32(span.centre + distance * span.step));
}

@compute @workgroup_size(GROUP)
fn blur(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let sigma = deviation();
        let span = span_of(index, sigma);
        var sum = vec4f();
        var total = 0.0;
        for (var distance = span.first; distance <= span.last; distance++) {
            let weight = weight_of(distance, sigma);
            sum += weight * source_at(span, distance);
            total += weight;
        }
        textures[sheets[setup.texture].first + index] = sum / total;
    }
}

// Divides `picture_adjoint` by the sums of the weights, and leaves the gradient of the radius, from
// ∂yᵢ/∂σ = Σⱼ w′(i − j) (xⱼ − yᵢ) / Σⱼ w(i − j).
@compute @workgroup_size(GROUP)
fn deviation_adjoint(@builtin(global_invocation_id) id: vec3u) {
    let sigma = deviation();
    var by_sigma = 0.0;
    for (var index = id.x; index < own_texels(); index += PARTIALS) {
        let span = span_of(index, sigma);
        let blurred = read_textures(sheets[setup.texture].first + index);
        var slope = vec4f();
        var total = 0.0;
        for (var distance = span.first; distance <= span.last; distance++) {
            slope += gaussian(distance, sigma) * f32(distance * distance) * (source_at(span, distance) - blurred);
            total += weight_of(distance, sigma);
        }
        let adjoint = picture_adjoint[index] / total;
        picture_adjoint[index] = adjoint;
        by_sigma += dot(adjoint, slope) / (sigma * sigma * sigma);
    }
    let is_free = presence() * parameters[setup.radius] < WIDEST;
    partials[id.x] = select(0.0, by_sigma * presence() / sheets[setup.texture].texel, is_free);
}

// After that, the adjoint of the source.
@compute @workgroup_size(GROUP)
fn blur_adjoint(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let sigma = deviation();
        let span = span_of(index, sigma);
        var sum = vec4f();
        for (var distance = span.first; distance <= span.last; distance++) {
            sum += weight_of(distance, sigma) * read_picture_adjoint(u32(span.centre + distance * span.step));
        }
        add_adjoint(sheets[setup.source].first + index, sum);
    }
}
