// Each thread applies its own chain's generator.

// A software driver pays for a branch that no thread takes, so it adds carries only every few steps. A thread
// that has any waits for that.
const STEPS_AT_ONCE = select(1u, 8u, IS_SOFTWARE);

// It leaves the generator's record loaded.
fn move_point(generator: u32, point: Point, key: u32) -> Point {
    load_record(generator);
    return apply_to(generator, point, key);
}

@compute @workgroup_size(GROUP)
fn sample(@builtin(global_invocation_id) id: vec3u) {
    let stream = start_thread(id.x);
    var chain = start_chain(step_key(stream, 0u));
    var steps = 0u;
    loop {
        let end = min(steps + STEPS_AT_ONCE, setup.warm_up + setup.length);
        loop {
            steps++;
            chain = take_step(chain, stream, steps);
            if (steps >= end) | has_carries() {
                break;
            }
        }
        add_carries();
        if steps >= setup.warm_up + setup.length {
            break;
        }
    }
}
