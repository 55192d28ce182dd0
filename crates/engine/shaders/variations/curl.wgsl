// V = z / (1 + c1·z + c2·z²)
//@ jwildfire curl c1:=0.1

override c1: f32 = 1.0;
override c2: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_curl(p, c1, c2);
}
