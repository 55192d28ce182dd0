// Adds a halo about what is bright.

override radius: f32 = 0.04; // 0 to 0.5: the deviation, where the long side is 2
override strength: f32 = 0.8; // 0 to 4
override threshold: f32 = 0.1; // 0 to 1

// `top` is the blurred picture. The halo is screened on, so that a bright core keeps its detail.
fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let light = strength * max(top.rgb - threshold, vec3f(0.0));
    let halo = vec4f(light, max(light.r, max(light.g, light.b)));
    return below + min(halo, vec4f(1.0)) * max(1.0 - below, vec4f(0.0));
}
