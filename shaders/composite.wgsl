// The composite: each layer in turn over the background.
//
// The engine adds `over_formula` and its adjoint, compiled from `nodes/over.node.wgsl`.

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage, read_write> picture: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> picture_adjoint: array<vec4f>;
// See `reduce.wgsl`.
@group(0) @binding(4) var<storage, read_write> partials: array<f32>;

fn over(layer: vec4f, under: vec4f) -> vec4f {
    let p = over_formula(array(layer.r, layer.g, layer.b, layer.a, under.r, under.g, under.b, under.a), 0u);
    return vec4f(p[0], p[1], p[2], p[3]);
}

struct OverAdjoints {
    layer: vec4f,
    below: vec4f,
}

fn over_adjoint(layer: vec4f, under: vec4f, adjoint: vec4f) -> OverAdjoints {
    let by = over_formula_adjoint(
        array(layer.r, layer.g, layer.b, layer.a, under.r, under.g, under.b, under.a, adjoint.r, adjoint.g, adjoint.b, adjoint.a),
        0u,
    );
    return OverAdjoints(vec4f(by[0], by[1], by[2], by[3]), vec4f(by[4], by[5], by[6], by[7]));
}

@compute @workgroup_size(GROUP)
fn background(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel < setup.end {
        picture[pixel] = parameters[3] * vec4f(parameters[0], parameters[1], parameters[2], 1.0);
    }
}

@compute @workgroup_size(GROUP)
fn background_adjoint(@builtin(global_invocation_id) id: vec3u) {
    var total = vec3f();
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        total += parameters[3] * picture_adjoint[pixel].rgb;
    }
    partials[id.x] = total.r;
    partials[PARTIALS + id.x] = total.g;
    partials[2u * PARTIALS + id.x] = total.b;
}
