// V = (az + b) / (cz + d), with a = re_a + i · im_a, and b, c and d alike
//@ fractorium Mobius re_a:=1 re_d:=1
//@ jwildfire mobius re_a:=0.1 re_b:=0.2 re_c:=-0.15 re_d:=0.21 im_a:=0.2 im_b:=-0.12 im_c:=-0.15 im_d:=0.1

override re_a: f32 = 0.0;
override im_a: f32 = 0.0;
override re_b: f32 = 0.0;
override im_b: f32 = 0.0;
override re_c: f32 = 0.0;
override im_c: f32 = 0.0;
override re_d: f32 = 0.0;
override im_d: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let above = complex_multiply(vec2f(re_a, im_a), p) + vec2f(re_b, im_b);
    let below = complex_multiply(vec2f(re_c, im_c), p) + vec2f(re_d, im_d);
    return weight * complex_divide(above, below);
}
