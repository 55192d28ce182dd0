// Each thread applies its own chain's generator.

const SAMPLER_GROUP = GROUP;

// It leaves the generator's record loaded.
fn move_point(generator: u32, point: vec2f, key: u32) -> array<f32, 2> {
    load_record(generator);
    return apply(generator, array(point.x, point.y), key);
}
