// The loss and its adjoint: L = Σ weight · loss(picture, goal), over all pixels.
//
// The engine adds `loss_formula` and its adjoint, compiled from a loss node such as `nodes/squared_error.node.wgsl`.

@group(0) @binding(1) var<storage> picture: array<vec4f>;
@group(0) @binding(2) var<storage> goal: array<vec4f>;
// Those of the pixels, and then those of each coarser level.
@group(0) @binding(3) var<storage> goal_weights: array<f32>;
@group(0) @binding(4) var<storage, read_write> picture_adjoint: array<vec4f>;
// See `reduce.wgsl`.
@group(0) @binding(5) var<storage, read_write> partials: array<f32>;
// For those of a loss node.
@group(0) @binding(6) var<storage> parameters: array<f32>;

// The loss at one pixel or square, and its adjoint.
struct Compared {
    loss: f32,
    by_picture: vec4f,
}

fn compare(p: vec4f, g: vec4f, weight: f32) -> Compared {
    let loss = weight * loss_formula(array(p.r, p.g, p.b, p.a, g.r, g.g, g.b, g.a), 0u)[0];
    let by = loss_formula_adjoint(array(p.r, p.g, p.b, p.a, g.r, g.g, g.b, g.a, weight), 0u);
    return Compared(loss, vec4f(by[0], by[1], by[2], by[3]));
}

@compute @workgroup_size(GROUP)
fn loss(@builtin(global_invocation_id) id: vec3u) {
    var total = 0.0;
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        let compared = compare(picture[pixel], goal[pixel], goal_weights[pixel]);
        total += compared.loss;
        picture_adjoint[pixel] = compared.by_picture;
    }
    partials[id.x] = total;
}

// Adds level `setup.stage` of the pyramid, which compares the means of squares.
@compute @workgroup_size(GROUP)
fn coarse_loss(@builtin(global_invocation_id) id: vec3u) {
    let side = 1u << setup.stage;
    let share = 1.0 / f32(side * side);
    let squares = (setup.size + side - 1u) / side;
    for (var square = id.x; square < squares.x * squares.y; square += PARTIALS) {
        let corner = side * place_of(square, squares.x);
        let size = min(vec2u(side), setup.size - corner);
        var means = mat2x4f();
        for (var index = 0u; index < size.x * size.y; index++) {
            let pixel = dot(corner + place_of(index, size.x), vec2u(1u, setup.size.x));
            means += share * mat2x4f(picture[pixel], goal[pixel]);
        }
        let compared = compare(means[0], means[1], goal_weights[setup.first_weight + square]);
        partials[id.x] += compared.loss;
        for (var index = 0u; index < size.x * size.y; index++) {
            picture_adjoint[dot(corner + place_of(index, size.x), vec2u(1u, setup.size.x))] += share * compared.by_picture;
        }
    }
}
