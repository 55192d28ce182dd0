// Takes the sums out of a graph's adjoint passes.

// Each stage and each blur leaves a term for each number that it has a gradient for.
@group(0) @binding(11) var<storage> graph_terms: array<f32>;
// That number: one of the background, or after those one of the graph's block.
@group(0) @binding(12) var<storage> term_offsets: array<u32>;
@group(0) @binding(13) var<storage, read_write> gradient: array<f32>;

// Moves the texture's adjoint to `picture_adjoint`, and leaves zeros for the next step.
@compute @workgroup_size(GROUP)
fn take_adjoint(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let first = 8u * (sheets[setup.texture].first + index);
        var units = vec4f();
        for (var channel = 0u; channel < 4u; channel++) {
            let wraps = atomicExchange(&texture_adjoints[first + 4u + channel], 0);
            units[channel] = 0x1p32f * f32(wraps) + f32(atomicExchange(&texture_adjoints[first + channel], 0));
        }
        picture_adjoint[index] = units / (SHARE_UNITS * f32(own_texels()));
    }
}

@compute @workgroup_size(GROUP)
fn collect_gradient(@builtin(global_invocation_id) id: vec3u) {
    let offset = setup.first + id.x;
    if offset < setup.end {
        var total = 0.0;
        for (var term = 0u; term < setup.terms; term++) {
            total += select(0.0, graph_terms[term], term_offsets[term] == offset);
        }
        gradient[select(setup.block + offset - BACKGROUND_LEN, offset, offset < BACKGROUND_LEN)] = total;
    }
}
