// V = (height · sin²r · random, width · cos r · random)
//@ jwildfire parabola width:=1 height:=0.5

override height: f32 = 0.0;
override width: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    return weight * vec2f(height * sin(r) * sin(r), width * cos(r)) * vec2f(random(), random());
}
