// A self-similar curve's lines; `maps.rs` has the equations.

// For each piece, its ratio and its origin.
@group(0) @binding(13) var<storage, read_write> maps: array<vec4f>;
@group(0) @binding(14) var<storage, read_write> gradient: array<f32>;

fn offset_of(piece: u32) -> u32 {
    return PATH + PIECE_LEN * piece;
}

@compute @workgroup_size(1)
fn find_maps() {
    var lack = vec2f(1.0, 0.0);
    for (var piece = 0u; piece < setup.parts; piece++) {
        lack -= pair(offset_of(piece));
    }
    var origin = vec2f();
    for (var piece = 0u; piece < setup.parts; piece++) {
        let ratio = pair(offset_of(piece)) + lack / f32(setup.parts);
        maps[piece] = vec4f(ratio, origin);
        origin += ratio;
    }
}

fn mirror(piece: u32, z: vec2f) -> vec2f {
    return select(z, conjugate(z), number(offset_of(piece) + 2u) != 0.0);
}

fn mapped(piece: u32, z: vec2f) -> vec2f {
    return maps[piece].zw + times(maps[piece].xy, mirror(piece, z));
}

fn path_segment(line: u32) -> vec4f {
    var ends = vec4f(0.0, 0.0, 1.0, 0.0);
    var rest = line;
    for (var level = 0u; level < setup.depth; level++) {
        ends = vec4f(mapped(rest % setup.parts, ends.xy), mapped(rest % setup.parts, ends.zw));
        rest /= setup.parts;
    }
    return ends;
}

fn path_adjoint(line: u32, share: f32, by_point: vec2f) {
    var pieces: array<u32, DEEPEST>;
    var inners: array<vec2f, DEEPEST>;
    var point = vec2f(share, 0.0);
    var rest = line;
    for (var level = 0u; level < setup.depth; level++) {
        pieces[level] = rest % setup.parts;
        inners[level] = point;
        point = mapped(pieces[level], point);
        rest /= setup.parts;
    }
    var adjoint = by_point;
    for (var level = setup.depth; level > 0u; level--) {
        let piece = pieces[level - 1u];
        add_terms(offset_of(piece), vec4f(times(conjugate(mirror(piece, inners[level - 1u])), adjoint), adjoint));
        adjoint = mirror(piece, times(conjugate(maps[piece].xy), adjoint));
    }
}

// Takes the gradient by the maps to one by the offsets.
@compute @workgroup_size(1)
fn maps_adjoint() {
    for (var axis = 0u; axis < 2u; axis++) {
        var by_later_origins = 0.0;
        var total = 0.0;
        for (var piece = setup.parts; piece > 0u; piece--) {
            let at = setup.block + offset_of(piece - 1u) + axis;
            gradient[at] += by_later_origins;
            by_later_origins += gradient[at + 2u];
            gradient[at + 2u] = 0.0;
            total += gradient[at];
        }
        for (var piece = 0u; piece < setup.parts; piece++) {
            gradient[setup.block + offset_of(piece) + axis] -= total / f32(setup.parts);
        }
    }
}
