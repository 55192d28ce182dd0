// A ramp from one colour to another.

override angle: f32 = 90.0; // -360 to 360 degrees
override width: f32 = 2.0; // 0.01 to 4
override start_red: f32 = 0.1; // 0 to 1
override start_green: f32 = 0.05; // 0 to 1
override start_blue: f32 = 0.3; // 0 to 1
override start_alpha: f32 = 1.0; // 0 to 1
override end_red: f32 = 1.0; // 0 to 1
override end_green: f32 = 0.6; // 0 to 1
override end_blue: f32 = 0.2; // 0 to 1
override end_alpha: f32 = 1.0; // 0 to 1

fn source(p: vec2f) -> vec4f {
    let share = saturate(dot(p, direction(radians(angle))) / width + 0.5);
    let start = start_alpha * vec4f(start_red, start_green, start_blue, 1.0);
    return mix(start, end_alpha * vec4f(end_red, end_green, end_blue, 1.0), share);
}
