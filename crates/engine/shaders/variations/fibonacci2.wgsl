// V = sc times the V of `fibonacci`, with the length of each of its two terms raised to the power sc2

override sc: f32 = 1.0;
override sc2: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * sc * builtin_fibonacci(p, sc2);
}
