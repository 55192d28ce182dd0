// w·V is the V of `rings`: in JWildfire the weight changes only the depth.
//@ jwildfire rings

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    return builtin_rings(r, affine()[2].x) / r * p.yx;
}
