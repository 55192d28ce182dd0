// V = ((R + sin y) · cos x, (R + sin y) · sin x, sor · cos y), with R = r · (inv + (1 − inv) · cos nx)
// (1 − sor) · y is added to the term's z, whatever the weight.

override r: f32 = 3.0;
override n: f32 = 5.0;
override inv: f32 = 1.5;
override sor: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let radius = r * mix(cos(n * p.x), 1.0, inv) + sin(p.y);
    return vec3f(weight * radius * direction(p.x), mix(p.y, weight * cos(p.y), sor));
}
