// An L-system's lines. A move's end is the sum of its own step and its ancestors'. Each round of
// `jump` doubles the ancestors that a joint has summed, so all are done in log₂ rounds.

// Matches `Move` in `turtle.rs`.
struct Move {
    parent: u32,
    turns: i32,
    sign: f32,
    branch: u32,
}

struct Joint {
    // By the angle, and by the taper's logarithm.
    slopes: vec4f,
    end: vec2f,
    // The nearest ancestor that is not in the sums.
    link: u32,
}

@group(0) @binding(13) var<storage> moves: array<Move>;
@group(0) @binding(14) var<storage> joints: array<Joint>;
@group(0) @binding(15) var<storage, read_write> next_joints: array<Joint>;

fn own_joint(line: u32) -> Joint {
    let own = moves[line];
    let turns = f32(own.turns);
    // A GPU's sine is exact only near 0.
    let whole = turns * number(PATH) / 6.283185307;
    let angle = 6.283185307 * (whole - round(whole));
    let stride = own.sign * exp(f32(own.branch) * number(PATH + 1u)) * vec2f(cos(angle), sin(angle));
    return Joint(vec4f(turns * vec2f(-stride.y, stride.x), f32(own.branch) * stride), stride, own.parent);
}

@compute @workgroup_size(GROUP)
fn take_steps(@builtin(global_invocation_id) id: vec3u) {
    if setup.first + id.x < setup.end {
        next_joints[setup.first + id.x] = own_joint(setup.first + id.x);
    }
}

@compute @workgroup_size(GROUP)
fn jump(@builtin(global_invocation_id) id: vec3u) {
    let line = setup.first + id.x;
    if line < setup.end {
        var joint = joints[line];
        if joint.link != ROOT {
            let other = joints[joint.link];
            joint = Joint(joint.slopes + other.slopes, joint.end + other.end, other.link);
        }
        next_joints[line] = joint;
    }
}

fn start_of(line: u32) -> Joint {
    let parent = moves[line].parent;
    if parent == ROOT {
        return Joint();
    }
    return joints[parent];
}

fn path_segment(line: u32) -> vec4f {
    return vec4f(start_of(line).end, joints[line].end);
}

fn path_adjoint(line: u32, share: f32, adjoint: vec2f) {
    let slopes = mix(start_of(line).slopes, joints[line].slopes, share);
    add_term(PATH, dot(adjoint, slopes.xy));
    add_term(PATH + 1u, dot(adjoint, slopes.zw));
}
