// Waves that run across each axis. Save this file while the `live_coding` example runs.

override depth: f32 = 0.06;
override waves: f32 = 7.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + depth * sin(waves * p.yx));
}
