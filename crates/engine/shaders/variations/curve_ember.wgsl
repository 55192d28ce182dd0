// V = p + (xamp · exp(−y² / xlength), yamp · exp(−x² / ylength)), as in Fractorium
//@ fractorium curve

override xamp: f32 = 0.0;
override yamp: f32 = 0.0;
override xlength: f32 = 1.0;
override ylength: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let lengths = vec2f(xlength, ylength);
    return weight * (p + vec2f(xamp, yamp) * exp(-p.yx * p.yx / select(lengths, vec2f(EPSILON), lengths == vec2f())));
}
