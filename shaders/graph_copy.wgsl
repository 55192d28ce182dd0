// Layers are painted in `picture`, and from there become a texture of the graph.

@compute @workgroup_size(GROUP)
fn clear_picture(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        picture[index] = vec4f();
    }
}

@compute @workgroup_size(GROUP)
fn keep_picture(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        textures[sheets[setup.texture].first + index] = read_picture(index);
    }
}

@compute @workgroup_size(GROUP)
fn clear_last_frame(@builtin(global_invocation_id) id: vec3u) {
    let index = setup.first + id.x;
    if index < setup.end {
        last_frames[sheets[setup.texture].first + index] = vec4f();
    }
}
