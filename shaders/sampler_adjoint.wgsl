// The adjoint of the sampler: a thread replays its chain and sweeps back over it once.
//
//   position  λ_j = ∂L/∂s_j + J_j+1ᵀ λ_j+1
//   colour    μ_j = ∂L/∂C_j + (1 − speed_j+1) μ_j+1
//   choice    R_j = (what sample j adds to L) + discount · R_j+1,  ∂L/∂log w_i = Σ_j R_j ([g_j = i] − p_i)
//
// Terms are summed in fixed point: first within the workgroup, and then once into `terms`.
// The engine adds `apply_adjoint`, `plot_adjoint`, `add_head_terms`, LOCAL_TERMS and LEARNS_*.

// Explained in `splat.wgsl`.
@group(0) @binding(7) var<storage> bin_adjoints: array<mat4x4f>;
@group(0) @binding(8) var<storage, read_write> terms: array<atomic<u32>>;
@group(0) @binding(9) var<storage> stats: array<LayerSlot>;

// Layers that are side by side each have a slice of `stats`.
struct LayerSlot {
    @size(256) stats: LayerStats,
}

// Empty for a layer that has too many numbers.
var<workgroup> local_terms: array<atomic<i32>, max(LOCAL_TERMS, 1u)>;

// The gradient of `head`, which every step adds to.
var<private> head_terms: array<f32, HEAD_LEN>;
// Fixed-point units for each unit of gradient.
var<private> term_scale: f32;
var<private> term_dither: f32;
// The offset of the generator of the moment.
var<private> generator_at: u32;

// Adds to a sum of 64 bits, as two words.
fn add_global(index: u32, term: i32) {
    let at = 2u * (own_layer * setup.term_stride + index);
    let low = bitcast<u32>(term);
    let before = atomicAdd(&terms[at], low);
    let carry = u32(before + low < low) - u32(term < 0);
    if carry != 0u {
        atomicAdd(&terms[at + 1u], carry);
    }
}

fn add_units(index: u32, units: f32) {
    let term = i32(floor(units + term_dither));
    if LOCAL_TERMS > 0u {
        atomicAdd(&local_terms[index], term);
    } else {
        add_global(index, term);
    }
}

fn units_of(term: f32) -> f32 {
    return clip(term * term_scale, LARGEST_UNITS);
}

// Terms of colour and choice are smaller than terms of position, by the pixels in a unit of length.
// They are scaled up by that, to keep their digits.
fn ink_units(term: f32) -> f32 {
    return units_of(setup.pixels_per_unit * term);
}

fn add_color_terms(index: u32, rgb: vec3f) {
    add_units(index, ink_units(rgb.r));
    add_units(index + 1u, ink_units(rgb.g));
    add_units(index + 2u, ink_units(rgb.b));
}

// A colour is from 0 to 1, and gets 10 to 16 bits a channel on the tape. A palette position may be anything, and
// keeps its 32.
const LEVELS = vec4u(2047u, 2047u, 1023u, 65535u);

fn pack_chain(chain: Chain) -> Taped {
    let color = vec4u(saturate(chain.color) * vec4f(LEVELS) + 0.5);
    let rgb = select(color.r | (color.g << 11u) | (color.b << 22u), bitcast<u32>(chain.color.x), CARRIES_POSITION);
    return tape_point(chain.point, vec2u(rgb, color.a | (u32(chain.restarted) << 16u) | (chain.generator << 17u)));
}

fn unpack_chain(taped: Taped) -> Chain {
    let words = taped_rest(taped);
    let color = vec4f((words.xxxy >> vec4u(0u, 11u, 22u, 0u)) & LEVELS) / vec4f(LEVELS);
    let position = vec4f(bitcast<f32>(words.x), 0.0, 0.0, 0.0);
    return Chain(taped_point(taped), select(color, position, CARRIES_POSITION), words.y >> 17u, (words.y & 65536u) != 0u);
}

// The adjoints that a chain carries back.
struct Carried {
    point: PointAdjoint,
    color: vec4f,
    credit: f32,
}

// What one sample adds to the carried adjoints.
fn gather(chain: Chain, index: u32, key: u32) -> Carried {
    let plotted = plot_sample(chain, index, key);
    if (index <= setup.warm_up) | !plotted.is_seen {
        return Carried();
    }
    let bin = opacity() * read_bin_adjoints(plotted.bin);
    var color = chain.color;
    var by_color = plotted.light * bin[0];
    var by_position = 0.0;
    if HAS_PALETTE {
        let between = shade(plotted.position, plotted.speed);
        let by_shade = select(1.0, 1.0 - chain.color.a, CARRIES_TINT) * by_color;
        color = tinted(chain, between.color);
        by_position = dot(between.slope, by_shade);
        by_color = vec4f(select(0.0, by_position, CARRIES_POSITION), 0.0, 0.0, 0.0);
        if LEARNS_COLORS {
            add_color_terms(between.at, between.factors.x * by_shade.rgb);
            add_color_terms(between.at + 3u, between.factors.y * by_shade.rgb);
        }
    }
    let effect = ((plotted.light * color) * bin).xyz + bin[3].xyz;
    return Carried(plot_point_adjoint(chain.point, vec3f(effect.yz, by_position), key ^ PLOT_KEY), by_color, effect.x);
}

fn add_ink_terms(last_color: vec4f, carried: Carried) {
    let by_ink = ink_speed() * carried.color;
    let by_speed = dot(carried.color, ink() - last_color);
    let color = record[COLOR / 4u];
    // With tints, the programs have the gradient of the position.
    if LEARNS_COLORS && CARRIES_POSITION {
        add_units(generator_at + COLOR, ink_units(by_ink.x));
    } else if LEARNS_COLORS && !HAS_PALETTE {
        add_color_terms(generator_at + COLOR, color.a * by_ink.rgb);
        add_units(generator_at + COLOR + 3u, ink_units(dot(by_ink, vec4f(color.rgb, 1.0))));
    }
    if LEARNS_BETA && CARRIES_POSITION {
        add_units(generator_at + COLOR + 1u, ink_units(by_speed));
    } else if LEARNS_BETA && !HAS_PALETTE {
        head_terms[SPEED] += ink_units(by_speed);
    }
    if LEARNS_WEIGHTS {
        add_units(generator_at + LOG_WEIGHT, ink_units(carried.credit));
        head_terms[ALL_CHOICES] += ink_units(carried.credit);
    }
}

@compute @workgroup_size(GROUP)
fn sweep(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    for (var index = lane; index < min(setup.differentiable_len, LOCAL_TERMS); index += GROUP) {
        atomicStore(&local_terms[index], 0);
    }
    workgroupBarrier();

    let stream = start_thread(id.x);
    let typical = typical_term(stats[own_layer].stats);
    term_scale = TYPICAL_UNITS / typical;
    // The chain before each of its last steps. Only a slow flame has earlier ones.
    let untaped = max(setup.warm_up + setup.length, LEARNING_STEPS) - LEARNING_STEPS;
    var tape: array<Taped, LEARNING_STEPS>;
    var chain = start_chain(step_key(stream, 0u));
    for (var index = 0u; index < setup.warm_up + setup.length; index++) {
        tape[max(index, untaped) - untaped] = pack_chain(chain);
        chain = advance(chain, step_key(stream, index + 1u));
    }

    var carried = Carried();
    for (var index = setup.warm_up + setup.length; index > untaped; index--) {
        let key = step_key(stream, index);
        let last = unpack_chain(tape[index - untaped - 1u]);
        load_record(chain.generator);
        generator_at = table(setup.choices + chain.generator).y;
        term_dither = dither(key);
        let own = gather(chain, index, key);
        let bound = setup.clip * typical;
        let by_point = clip_point(own.point, bound) + clip_point(carried.point, bound);
        carried = Carried(
            select(by_point, PointAdjoint(), chain.restarted),
            carried.color + own.color,
            setup.discount * carried.credit + own.credit,
        );
        add_ink_terms(last.color, carried);
        let before = apply_to_adjoint(chain.generator, last.point, carried.point, key);
        carried = Carried(before, (1.0 - ink_speed()) * carried.color, carried.credit);
        chain = last;
    }
    add_head_terms();

    workgroupBarrier();
    for (var index = lane; index < min(setup.differentiable_len, LOCAL_TERMS); index += GROUP) {
        let term = atomicLoad(&local_terms[index]);
        if term != 0 {
            add_global(index, term);
        }
    }
}
