// The loss and its adjoint: the mean squared error of the picture over black and over white.
//
// With e = picture − goal, both premultiplied, L = Σ weight · (|e.rgb|² + |e.rgb − e.a|²) / 6.

@group(0) @binding(1) var<storage> picture: array<vec4f>;
@group(0) @binding(2) var<storage> goal: array<vec4f>;
@group(0) @binding(3) var<storage> goal_weights: array<f32>;
@group(0) @binding(4) var<storage, read_write> picture_adjoint: array<vec4f>;
// See `reduce.wgsl`.
@group(0) @binding(5) var<storage, read_write> partials: array<f32>;

@compute @workgroup_size(GROUP)
fn loss(@builtin(global_invocation_id) id: vec3u) {
    var total = 0.0;
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        let error = picture[pixel] - goal[pixel];
        let on_black = error.rgb;
        let on_white = error.rgb - error.a;
        total += goal_weights[pixel] * (dot(on_black, on_black) + dot(on_white, on_white)) / 6.0;
        picture_adjoint[pixel] = goal_weights[pixel] / 3.0 * vec4f(on_black + on_white, -dot(on_white, vec3f(1.0)));
    }
    partials[id.x] = total;
}
