// A motif's cloud of points, which the sampler fills and the copies read.

struct CloudPoint {
    // Premultiplied.
    color: vec4f,
    point: vec2f,
    // 0 for a point that is lost or dropped.
    weight: f32,
}

@group(0) @binding(3) var<storage, read_write> cloud: array<CloudPoint>;
