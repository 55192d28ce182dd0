// V = p + (xamp · exp(−(y / xlength)²), yamp · exp(−(x / ylength)²))
//@ jwildfire curve xamp:=0.25 yamp:=0.5

override xamp: f32 = 0.0;
override yamp: f32 = 0.0;
override xlength: f32 = 1.0;
override ylength: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let across = p.yx / max(abs(vec2f(xlength, ylength)), vec2f(EPSILON));
    return weight * (p + vec2f(xamp, yamp) * exp(-across * across));
}
