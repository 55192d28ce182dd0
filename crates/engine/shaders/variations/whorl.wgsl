// V = p turned by k / (w − r), with k = inside where r < w, else outside
//@ fractorium whorl inside:=1 outside:=1
//@ jwildfire whorl inside:=0.1 outside:=0.2

override inside: f32 = 0.0;
override outside: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let depth = weight - length(p);
    return weight * complex_multiply(p, direction(select(outside, inside, depth > 0.0) / depth));
}
