// V = c + (1 + length · random) · (p − c), with c = (x, −y) from the parameters
//@ jwildfire blur_zoom length:=0.24 x:=0.2 y:=-0.1

override length: f32 = 0.0;
override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + length * random() * (p - vec2f(x, -y)));
}
