// A workgroup sorts its chains by program at each step, and each thread applies the generator of the chain
// that falls to it. The threads of a subgroup, which run in lockstep, then have one program or two and not
// all of them. The chains themselves are the same as with `sampler_direct.wgsl`.
//
// The engine adds PROGRAMS, their number.

const SAMPLER_GROUP = 256u;

struct Move {
    point: Point,
    generator: u32,
    key: u32,
}

var<workgroup> program_counts: array<atomic<u32>, PROGRAMS>;
var<workgroup> moves: array<Move, SAMPLER_GROUP>;
var<private> lane: u32;

// It leaves the generator's record loaded. Every thread of the workgroup must call it.
fn move_point(generator: u32, point: Point, key: u32) -> Point {
    if lane < PROGRAMS {
        atomicStore(&program_counts[lane], 0u);
    }
    workgroupBarrier();
    let program = table(setup.choices + generator).z;
    var slot = atomicAdd(&program_counts[program], 1u);
    workgroupBarrier();
    for (var earlier = 0u; earlier < PROGRAMS; earlier++) {
        slot += select(0u, atomicLoad(&program_counts[earlier]), earlier < program);
    }
    moves[slot] = Move(point, generator, key);
    workgroupBarrier();
    let given = moves[lane];
    load_record(given.generator);
    moves[lane].point = apply_to(given.generator, given.point, given.key);
    workgroupBarrier();
    load_record(generator);
    return moves[slot].point;
}

@compute @workgroup_size(SAMPLER_GROUP)
fn sample(@builtin(global_invocation_id) id: vec3u) {
    lane = id.x % SAMPLER_GROUP;
    let stream = start_thread(id.x);
    var chain = start_chain(step_key(stream, 0u));
    for (var index = 1u; index <= setup.warm_up + setup.length; index++) {
        chain = take_step(chain, stream, index);
        add_carries();
    }
}
