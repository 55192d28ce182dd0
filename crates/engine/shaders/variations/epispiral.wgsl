// V = (thickness · random / cos nφ − holes) · p / r, as in Apophysis 7X

override n: f32 = 6.0;
override thickness: f32 = 0.0;
override holes: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (thickness * random() / cos(n * angle_from_x(p)) - holes) / length(p) * p;
}
