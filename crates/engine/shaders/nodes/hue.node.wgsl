// Turns the hue, and scales the saturation.

override angle: f32 = 60.0; // -360 to 360 degrees
override saturation: f32 = 1.0; // 0 to 4

// A turn about the axis of the greys.
fn color(c: vec4f, p: vec2f) -> vec4f {
    let turn = saturation * direction(radians(angle));
    let grey = (1.0 - turn.x) / 3.0 * (c.r + c.g + c.b);
    return vec4f(max(grey + turn.x * c.rgb + turn.y / sqrt(3.0) * (c.brg - c.gbr), vec3f(0.0)), c.a);
}
