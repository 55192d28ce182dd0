// The sampler: s_j = f_gj(s_j-1) and C_j = C_j-1 + speed · (c_gj − C_j-1). A thread runs one chain.
//
// Other files say where samples go, with `locate` and `take_sample`; which thread applies a generator, with
// `move_point` and the kernel `sample`; and what a `Point` is.
// The engine adds what depends on the flame: `tables` (see `chooser.wgsl`), `apply`, `plot`,
// `load_head`, and the constants HEAD_LEN, IS_RICH, HAS_PALETTE, IS_OPAQUE and HAS_TRANSITIONS.

@group(0) @binding(1) var<storage> parameters: array<f32>;

// The layer's numbers that come before its generators'.
var<private> head: array<f32, HEAD_LEN>;
// The numbers that every generator has. They are loaded before threads part ways by program.
var<private> record: array<vec4f, COMMON_QUADS>;
var<private> record_at: u32;

// With a palette, a chain's colour is its position, or its tint if the position is a part of its point.
const CARRIES_POSITION = HAS_PALETTE && !IS_RICH;
const CARRIES_TINT = HAS_PALETTE && IS_RICH;

struct Chain {
    point: Point,
    // (a·rgb, a), or the position in x.
    color: vec4f,
    generator: u32,
    // Whether it left the finite numbers in its last step, and started again.
    restarted: bool,
}

// Which of the layers that are side by side this thread has. Most dispatches have only one.
var<private> own_layer: u32;

fn table(index: u32) -> vec4u {
    return tables[own_layer * setup.table_stride + index];
}

fn quad(index: u32) -> vec4f {
    return bitcast<vec4f>(table(index));
}

fn load_record(generator: u32) {
    record_at = generator * setup.record_quads;
    record = array(quad(record_at), quad(record_at + 1u), quad(record_at + 2u), quad(record_at + 3u), quad(record_at + 4u));
}

fn ink() -> vec4f {
    let color = record[COLOR / 4u];
    if CARRIES_TINT {
        // The twin of `unpack_tint`.
        return select(unpack4x8unorm(u32(max(color.z, 0.0)) | 0xff000000u), vec4f(), color.z < 0.0);
    }
    return select(vec4f(color.rgb, 1.0) * color.a, vec4f(color.x, 0.0, 0.0, 0.0), HAS_PALETTE);
}

fn ink_speed() -> f32 {
    return select(head[SPEED], select(record[COLOR / 4u].y, record[COLOR / 4u].w, IS_RICH), HAS_PALETTE);
}

fn opacity() -> f32 {
    return record[OPACITY / 4u][OPACITY % 4u];
}

// The first generator whose cumulative share is above the draw.
fn choose(previous: u32, key: u32) -> u32 {
    let row = select(0u, previous, HAS_TRANSITIONS);
    var generator = table(setup.guide + (row << GUIDE_BITS) + (key >> (32u - GUIDE_BITS))).x;
    while key >> 8u >= table(setup.choices + row * setup.generators + generator).x {
        generator++;
    }
    return generator;
}

fn start_chain(key: u32) -> Chain {
    let color = vec4f(select(0.0, start_position(key), CARRIES_POSITION), 0.0, 0.0, 0.0);
    return Chain(new_point(key), color, (key >> 8u) % setup.generators, false);
}

fn advance(last: Chain, key: u32) -> Chain {
    let generator = choose(last.generator, key);
    let moved = move_point(generator, last.point, key);
    let restarts = is_lost(moved);
    let point = either(moved, new_point(key), restarts);
    return Chain(point, last.color + ink_speed() * (ink() - last.color), generator, restarts);
}

struct Plotted {
    point: vec2f,
    bin: u32,
    // False for a sample that is in no bin, or whose chain has just started again.
    is_seen: bool,
    // The palette position, and the palette speed of the final generator that is yet to act on it.
    position: f32,
    speed: f32,
    // The factors on the colour's channels.
    light: vec4f,
}

// The number of this thread's chain, counted from `setup.first_chain`.
var<private> own_chain: u32;
// False for a thread that only fills its workgroup.
var<private> has_chain: bool;

// The sample of step number `index`.
fn plot_sample(chain: Chain, index: u32, key: u32) -> Plotted {
    let plotted = plot_point(chain.point, key ^ PLOT_KEY);
    let bin = locate(plotted.xy, own_chain, index);
    let shading = select(vec2f(chain.color.x, plotted.z), vec2f(plotted.z, 0.0), IS_RICH);
    return Plotted(plotted.xy, bin, (bin != NO_BIN) & !chain.restarted, shading.x, shading.y, vec4f(plotted.www, 1.0));
}

// A place between two colours of the palette.
struct Shade {
    // The index of the first one's red in the layer's block.
    at: u32,
    // The factors on the two colours: each one's share, times its alpha.
    factors: vec2f,
    color: vec4f,
    // The derivative of the colour by the chain's position.
    slope: vec4f,
}

fn shade(position: f32, final_speed: f32) -> Shade {
    let count = f32(setup.palette_colors);
    let place = (position + final_speed * (head[FINAL_GENERATOR + COLOR] - position)) * count;
    let index = clamp(floor(clip(place, count)), 0.0, count - 2.0);
    let is_past = place >= count - 1.0;
    let share = select(head[SMOOTH] * clamp(place - index, 0.0, 1.0), 1.0, is_past);
    let first = quad(setup.shades + u32(index));
    let rise = quad(setup.shades + u32(index) + 1u) - first;
    let stretch = select(count * (1.0 - final_speed), 0.0, is_past | (place < 0.0));
    let factors = vec2f((1.0 - share) * first.a, share * (first.a + rise.a));
    return Shade(setup.palette + 3u * u32(index), factors, first + share * rise, stretch * rise);
}

// Lays a chain's tint over a colour of the palette.
fn tinted(chain: Chain, color: vec4f) -> vec4f {
    return select(color, chain.color + (1.0 - chain.color.a) * color, CARRIES_TINT);
}

// Starts this thread's chain, and returns its random stream.
fn start_thread(thread: u32) -> vec2u {
    has_chain = setup.first + thread < setup.end;
    own_layer = select(0u, (setup.first + thread) / setup.layer_chains, has_chain);
    own_chain = (setup.first + thread) % setup.layer_chains;
    load_head(setup.block + own_layer * setup.block_stride);
    return chain_stream(vec2u(setup.low_seeds[own_layer], setup.high_seeds[own_layer]), setup.first_chain + own_chain);
}

// Takes step number `index`, and hands its sample over.
fn take_step(last: Chain, stream: vec2u, index: u32) -> Chain {
    let key = step_key(stream, index);
    let chain = advance(last, key);
    let plotted = plot_sample(chain, index, key);
    var color = chain.color;
    if HAS_PALETTE {
        color = tinted(chain, shade(plotted.position, plotted.speed).color);
    }
    if (index > setup.warm_up) & has_chain {
        take_sample(plotted, plotted.light * color, key);
    }
    return chain;
}
