// V = size · (⌊p / size⌋ + ½ + scale · (random − ½)) on each axis

override size: f32 = 0.1;
override scale: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let side = select(size, EPSILON, size == 0.0);
    return weight * side * (floor(p / side) + 0.5 + scale * (vec2f(random(), random()) - 0.5));
}
