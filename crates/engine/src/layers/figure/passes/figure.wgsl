// A figure's layer. Its family's file gives two functions: `figure(pixel)`, the painted pixel, and
// `figure_adjoint(pixel, adjoint)`, which adds that pixel's terms of the gradient.

// The picture before this layer.
@group(0) @binding(10) var<storage, read_write> below: array<vec4f>;

// This thread's place among the `partials` of each number.
var<private> part: u32;

fn number(offset: u32) -> f32 {
    return parameters[setup.block + offset];
}

fn pair(offset: u32) -> vec2f {
    return vec2f(number(offset), number(offset + 1u));
}

fn rgba(offset: u32) -> vec4f {
    return vec4f(pair(offset), pair(offset + 2u));
}

fn add_term(offset: u32, term: f32) {
    partials[offset * PARTIALS + part] += clip(term, 1e30);
}

fn add_terms(offset: u32, terms: vec4f) {
    for (var index = 0u; index < 4u; index++) {
        add_term(offset + index, terms[index]);
    }
}

fn times(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn conjugate(z: vec2f) -> vec2f {
    return vec2f(z.x, -z.y);
}

// From the plane in which the figure is placed to pixels, without the translation.
fn outer() -> mat2x2f {
    return setup.pixels_per_unit * mat2x2f(pair(0u), pair(2u));
}

fn placed_to_pixels(placed: vec2f) -> vec2f {
    return outer() * placed + setup.pixels_per_unit * pair(4u) + setup.centre;
}

fn from_outer() -> mat2x2f {
    let m = outer();
    return mat2x2f(m[1].y, -m[0].y, -m[1].x, m[0].x) * (1.0 / determinant(m));
}

fn pixels_to_placed(pixels: vec2f) -> vec2f {
    return from_outer() * (pixels - placed_to_pixels(vec2f()));
}

// The placement's scale and rotation, as a complex number.
fn spin() -> vec2f {
    return exp(number(LOG_SCALE)) * vec2f(cos(number(ROTATION)), sin(number(ROTATION)));
}

fn placement_adjoint(placed: vec2f, adjoint: vec2f) {
    add_terms(POSITION, vec4f(adjoint, times(conjugate(placed - pair(POSITION)), adjoint)));
}

fn premultiplied(color: vec4f) -> vec4f {
    return color.a * vec4f(color.rgb, 1.0);
}

fn premultiplied_adjoint(color: vec4f, adjoint: vec4f) -> vec4f {
    return vec4f(color.a * adjoint.rgb, dot(vec4f(color.rgb, 1.0), adjoint));
}

fn corner_of(pixel: u32) -> vec2f {
    return vec2f(place_of(pixel, setup.size.x));
}

@compute @workgroup_size(GROUP)
fn paint(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel < setup.end {
        picture[pixel] = over(figure(pixel), picture[pixel]);
    }
}

@compute @workgroup_size(GROUP)
fn keep_below(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel < setup.end {
        below[pixel] = picture[pixel];
    }
}

// Takes `picture_adjoint` down through the layer, and leaves partial sums for each of its numbers.
@compute @workgroup_size(GROUP)
fn paint_adjoint(@builtin(global_invocation_id) id: vec3u) {
    part = id.x;
    for (var offset = 0u; offset < setup.differentiable_len; offset++) {
        partials[offset * PARTIALS + part] = 0.0;
    }
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        let adjoints = over_adjoint(figure(pixel), below[pixel], picture_adjoint[pixel]);
        picture_adjoint[pixel] = adjoints.below;
        figure_adjoint(pixel, adjoints.layer);
    }
}
