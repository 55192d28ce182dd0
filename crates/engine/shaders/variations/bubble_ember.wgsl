// V = (4x / (r² + 4), 4y / (r² + 4), 8 / r²): `bubble` with Fractorium's depth
//@ fractorium bubble

// Keeps the depth so small that no chain restarts for it.
const LEAST_SQUARE: f32 = 1e-6;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let square = dot(p.xy, p.xy);
    return weight * vec3f(4.0 / (square + 4.0) * p.xy, 8.0 / max(square, LEAST_SQUARE));
}
