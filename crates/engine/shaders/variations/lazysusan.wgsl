// w·V = c + w · q′, with c = (x, −y) from the parameters and q = p − c
// q′ is q turned by spin + twist · (w − |q|) where |q| < w, else q lengthened by space.
//@ jwildfire lazysusan space:=0.4 twist:=0.2 spin:=0.1 x:=0.1 y:=0.2

override spin: f32 = 0.0;
override space: f32 = 0.0;
override twist: f32 = 0.0;
override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let centre = vec2f(x, -y);
    return centre + weight * builtin_lazysusan(p - centre, weight, spin, space, twist);
}
