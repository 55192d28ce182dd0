// V = r · (sin(θ + δ), cos(θ + δ)), with θ and δ as in `fan`, and the parameters (x, y) for t
//@ jwildfire fan2 x:=0.5 y:=1.2

override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_fan(p, vec2f(x, y)).yx;
}
