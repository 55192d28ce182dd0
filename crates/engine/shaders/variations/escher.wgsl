// V = z^c, with c = (1 + e^(i · beta)) / 2
//@ jwildfire escher beta:=0.3

override beta: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_escher(p, beta);
}
