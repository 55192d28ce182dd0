// V = p, with x negated where cos(π · ysize · y) < 0, and y where cos(π · xsize · x) < 0
//@ fractorium split xsize:=0.5 ysize:=0.5
//@ jwildfire split xsize:=0.4 ysize:=0.6

override xsize: f32 = 0.0;
override ysize: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let bands = cos(PI * vec2f(xsize, ysize) * p);
    return weight * select(p, -p, bands.yx < vec2f());
}
