// The term is s · c · (scale · (x + iy) + w), with s = 2w if |w| ≤ ½, else 1, and c a random corner of
// a hexagon. One time in five c is a corner of a triangle, and w · triangle is added in place of c · w.
// Its z is s · scale · zlift · z, doubled if |majp| ≤ 1. From |majp| = 2 on it parts into two planes
// |majp| − 2 apart, which for a negative majp mirror each other.
// Other programs pick each shape for a run of samples, and also move the terms of earlier variations.
//@ any hexnix3D 3side=triangle

override majp: f32 = 1.0;
override scale: f32 = 0.25;
override zlift: f32 = 0.0;
override triangle: f32 = 0.67;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let s = select(1.0, 2.0 * weight, abs(weight) <= 0.5);
    let on_triangle = random() < 0.2;
    let k = floor(6.0 * random());
    let corner = direction(select(k / 6.0, floor(0.5 * k) / 3.0 - 0.25, on_triangle) * TAU);
    let flat = complex_multiply(corner, scale * p.xy + vec2f(weight * select(1.0, triangle, on_triangle), 0.0));

    let side = builtin_random_sign();
    let lift = scale * zlift * p.z * select(1.0, 2.0, abs(majp) <= 1.0);
    let depth = select(1.0, side, majp <= -2.0) * lift + side * 0.5 * max(abs(majp) - 2.0, 0.0);
    return s * vec3f(flat, depth);
}
