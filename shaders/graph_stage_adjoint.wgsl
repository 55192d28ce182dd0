// The adjoint of a stage. The engine adds `go_back` and `leave_terms`.

// Returns the adjoint of the point, and adds to that of the texture if it has one.
fn color_at_adjoint(texture: u32, point: vec2f, by_color: vec4f, has_adjoint: bool) -> vec2f {
    let taps = taps_at(texture, point);
    if has_adjoint {
        let shares = shares_of(taps);
        for (var tap = 0u; tap < 4u; tap++) {
            add_adjoint(taps.upper_left + (tap & 1u) * taps.right + (tap >> 1u) * taps.down, shares[tap] * by_color);
        }
    }
    let weighted = by_color * square_of(texture, taps);
    let twist = weighted.x - weighted.y - weighted.z + weighted.w;
    let slopes = select(vec2f(), weighted.yz - weighted.x + twist * taps.share.yx, taps.is_inside);
    return (slopes * sheets[texture].to_stored).xy;
}

@compute @workgroup_size(GROUP)
fn stage_adjoint(@builtin(global_invocation_id) id: vec3u) {
    for (var index = id.x; index < own_texels(); index += PARTIALS) {
        go_back(own_texel(index), picture_adjoint[index]);
    }
    leave_terms(id.x);
}
