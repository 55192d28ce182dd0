// A shape's field: log|R_n(q)|, for R(q) = e^C · Π (q − r_i)^e_i.
//
// A factor of size d, at the angle θ from the real axis towards the unit vector v, adds e·log d to
// the logarithm and multiplies the direction by cos eθ + v sin eθ. A quaternion's real part is x.

struct Map {
    // log|R(q)| is x + y·log|q| near zero, and z + w·log|q| near infinity.
    asymptotes: vec4f,
    constant: f32,
    slice: f32,
    iterations: u32,
    count: u32,
}

@group(0) @binding(1) var<uniform> map: Map;
// Every thread reads the same root at the same time.
@group(0) @binding(2) var<storage, read> roots: array<vec4f>;
@group(0) @binding(3) var<storage, read> points: array<array<f32, 3>>;
@group(0) @binding(4) var<storage, read> steps: array<array<f32, 3>>;
@group(0) @binding(5) var<storage, read_write> values: array<f32>;
// The iterate of each point. A dispatch takes one iteration, which keeps it short.
@group(0) @binding(6) var<storage, read_write> iterates: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> shares: array<f32>;

const WHOLE_TURN: f32 = 6.2831855;

fn log_size(q: vec4f) -> f32 {
    var sum = map.constant;
    for (var index = 0u; index < map.count; index++) {
        let root = roots[index];
        let factor = q - vec4f(root.xyz, 0.0);
        sum += 0.5 * root.w * log(dot(factor, factor) + NEAREST);
    }
    return sum;
}

fn direction(q: vec4f) -> vec4f {
    var product = vec4f(1.0, 0.0, 0.0, 0.0);
    for (var index = 0u; index < map.count; index++) {
        let root = roots[index];
        // On the real axis any direction will do, and this makes it i.
        let factor = q - vec4f(root.xyz, 0.0) + vec4f(0.0, sqrt(NEAREST), 0.0, 0.0);
        let across = sqrt(dot(factor.yzw, factor.yzw) + 1e-37);
        // A GPU's sine is exact only within a turn of zero.
        let turns = root.w * atan2(across, factor.x) / WHOLE_TURN;
        let angle = WHOLE_TURN * (turns - round(turns));
        let real = cos(angle);
        let v = sin(angle) / across * factor.yzw;
        product = vec4f(product.x * real - dot(product.yzw, v), product.x * v + real * product.yzw + cross(product.yzw, v));
    }
    return product;
}

fn vector(parts: array<f32, 3>) -> vec3f {
    return vec3f(parts[0], parts[1], parts[2]);
}

@compute @workgroup_size(GROUP)
fn start(@builtin(global_invocation_id) id: vec3u) {
    let at = setup.first + id.x;
    if at < setup.end {
        iterates[at] = vec4f(vector(points[at]), map.slice);
        values[at] = 0.0;
    }
}

// Halves a step by the value at its last middle, and starts from the next.
@compute @workgroup_size(GROUP)
fn bisect(@builtin(global_invocation_id) id: vec3u) {
    let at = setup.first + id.x;
    if at < setup.end {
        let reach = 0.5 / f32(1u << setup.stage);
        let share = select(shares[at] + select(-reach, reach, values[at] < 0.0), 0.5, setup.stage == 0u);
        shares[at] = share;
        iterates[at] = vec4f(vector(points[at]) + share * vector(steps[at]), map.slice);
        values[at] = 0.0;
    }
}

// Iteration number `setup.stage`, counted from 1.
@compute @workgroup_size(GROUP)
fn iterate(@builtin(global_invocation_id) id: vec3u) {
    let at = setup.first + id.x;
    if at >= setup.end {
        return;
    }
    let last = values[at];
    let q = iterates[at];
    let line = select(map.asymptotes.zw, map.asymptotes.xy, last < 0.0);
    var next = clamp(line.x + line.y * last, -LARGEST_LOG, LARGEST_LOG);
    var from_here = vec4f(1.0, 0.0, 0.0, 0.0);
    if abs(last) <= BAND {
        next = log_size(q);
        from_here = q;
    }
    if abs(next) <= BAND && setup.stage < map.iterations {
        iterates[at] = exp(next) * direction(from_here);
    }
    values[at] = next;
}
