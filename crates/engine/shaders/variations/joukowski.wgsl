// V = u + P1²/u, with u = z − P2 + 0.2i: Joukowski's map of a circle to an aerofoil
// Unless inverse is 0, V is instead the larger of the two points that this map takes to z.

override P1: f32 = 2.5;
override P2: f32 = 0.0;
override inverse: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let shift = vec2f(-P2, 0.2);
    if trunc(inverse) == 0.0 {
        return weight * (p + shift + P1 * P1 * complex_reciprocal(p + shift));
    }
    let middle = 0.5 * p - shift;
    let root = builtin_sqrt(0.25 * complex_multiply(p, p) - vec2f(P1 * P1, 0.0));
    return weight * (middle + select(-root, root, dot(middle, root) > 0.0));
}
