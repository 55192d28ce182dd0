// V = p, moved by width towards the y axis with the chance (1 − cos πs) / 2
// With t = x / width, s is the fraction of t where t > 0, else t.

override width: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = p.x / width;
    let moves = cos(PI * (t - sign(t) * trunc(t))) < 2.0 * random() - 1.0;
    return weight * vec2f(p.x + select(0.0, select(width, -width, t > 0.0), moves), p.y);
}
