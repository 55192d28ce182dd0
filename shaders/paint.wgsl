// The paint pass and its adjoint: the layer's tone over its sums. Each pixel is laid over the
// picture at once, with `over` from `composite.wgsl`.
//
// The engine adds `tone`, `tone_adjoint` and `glow`, compiled from `formulas/tone.wgsl`.

@group(0) @binding(10) var<storage> sums: array<Sum>;
@group(0) @binding(11) var<storage> stats: LayerStats;
// For each cell; see `gain.wgsl`.
@group(0) @binding(12) var<storage> gains: array<f32>;
// The picture before this layer.
@group(0) @binding(13) var<storage, read_write> below: array<vec4f>;
@group(0) @binding(14) var<storage, read_write> sums_adjoint: array<Sum>;

var<private> tone_terms: array<f32, HEADER_LEN>;

fn painted(pixel: u32, unit: f32) -> vec4f {
    let s = read_sums(pixel);
    let p = tone(array(s.color.r, s.color.g, s.color.b, s.color.a, s.weight, unit, stats.peak), 0u);
    return vec4f(p[0], p[1], p[2], p[3]);
}

// Blends the gains of the four cells about a pixel.
fn gain_at(pixel: u32) -> f32 {
    if setup.cell_side == 0.0 {
        return 1.0;
    }
    let place = (vec2f(place_of(pixel, setup.size.x)) + 0.5 - setup.first_centre) / setup.cell_side;
    let cell = min(vec2u(place), setup.cells - 2u);
    let share = place - vec2f(cell);
    let above = cell.y * setup.cells.x + cell.x;
    let under = above + setup.cells.x;
    let top = mix(read_gains(above), read_gains(above + 1u), share.x);
    return mix(top, mix(read_gains(under), read_gains(under + 1u), share.x), share.y);
}

@compute @workgroup_size(GROUP)
fn paint(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel < setup.end {
        let unit = setup.unit * gain_at(pixel);
        var layer = painted(pixel, unit);
        if setup.glow > 0.0 {
            let s = read_sums(pixel);
            let factor = glow(array(s.color.r, s.color.g, s.color.b, s.color.a, s.weight, unit, stats.peak, setup.glow), 0u);
            layer = vec4f(factor[0] * layer.rgb, layer.a);
        }
        picture[pixel] = over(layer, read_picture(pixel));
    }
}

@compute @workgroup_size(GROUP)
fn paint_for_learning(@builtin(global_invocation_id) id: vec3u) {
    let pixel = setup.first + id.x;
    if pixel < setup.end {
        below[pixel] = picture[pixel];
        picture[pixel] = over(painted(pixel, setup.unit), picture[pixel]);
    }
}

// Takes `picture_adjoint` down through the layer, and leaves partial sums for `LayerStats`.
@compute @workgroup_size(GROUP)
fn paint_adjoint(@builtin(global_invocation_id) id: vec3u) {
    var totals = vec3f();
    for (var pixel = id.x; pixel < pixel_count(); pixel += PARTIALS) {
        let adjoints = over_adjoint(painted(pixel, setup.unit), below[pixel], picture_adjoint[pixel]);
        picture_adjoint[pixel] = adjoints.below;
        let s = read_sums(pixel);
        let p = adjoints.layer;
        let by = tone_adjoint(
            array(s.color.r, s.color.g, s.color.b, s.color.a, s.weight, setup.unit, stats.peak, p.r, p.g, p.b, p.a),
            0u,
        );
        let adjoint = Sum(vec4f(by[0], by[1], by[2], by[3]), by[4]);
        sums_adjoint[pixel] = adjoint;
        totals += vec3f(by[6], s.weight * (dot(abs(adjoint.color), vec4f(1.0)) + abs(adjoint.weight)), s.weight);
    }
    for (var index = 0u; index < STAT_SUMS; index++) {
        let is_term = index < HEADER_LEN;
        let term = tone_terms[min(index, HEADER_LEN - 1u)];
        partials[index * PARTIALS + id.x] = select(totals[max(index, HEADER_LEN) - HEADER_LEN], term, is_term);
    }
}
