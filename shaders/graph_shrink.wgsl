// Each texel is the mean of the source's texels in its square, for a wide blur. The engine adds `fetch`.

@compute @workgroup_size(GROUP)
fn shrink(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        let side = i32(sheets[setup.texture].shrink);
        let corner = side * (sheets[setup.texture].start + vec2i(own_texel(index))) - sheets[setup.source].start;
        let start = vec2u(clamp(corner, vec2i(), vec2i(sheets[setup.source].size)));
        let end = vec2u(clamp(corner + side, vec2i(), vec2i(sheets[setup.source].size)));
        // A huge square is sampled, as a software driver ends a thread's loops after 65,535 turns.
        let stride = max(u32(side) / 128u, 1u);
        var sum = vec4f();
        var count = 0.0;
        for (var y = start.y; y < end.y; y += stride) {
            let row = index_of(setup.source, vec2u(0u, y));
            for (var x = start.x; x < end.x; x += stride) {
                sum += fetch(setup.source, row + x);
                count += 1.0;
            }
        }
        textures[sheets[setup.texture].first + index] = sum / max(count, 1.0);
    }
}
