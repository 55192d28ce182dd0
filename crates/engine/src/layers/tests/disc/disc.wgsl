// A toy disc's pixels, and the adjoint. `passes.rs` has the equation.

// From the disc's centre, in radii.
fn offset_of(pixel: u32) -> vec2f {
    return (pixels_to_placed(corner_of(pixel) + 0.5) - pair(POSITION)) / exp(number(LOG_SCALE));
}

fn figure(pixel: u32) -> vec4f {
    let offset = offset_of(pixel);
    return exp(-dot(offset, offset)) * premultiplied(rgba(COLOR));
}

fn figure_adjoint(pixel: u32, adjoint: vec4f) {
    let offset = offset_of(pixel);
    add_terms(COLOR, premultiplied_adjoint(rgba(COLOR), exp(-dot(offset, offset)) * adjoint));
    let by_offset = 2.0 * dot(figure(pixel), adjoint) * offset;
    add_terms(POSITION, vec4f(by_offset / exp(number(LOG_SCALE)), dot(by_offset, offset), 0.0));
}
