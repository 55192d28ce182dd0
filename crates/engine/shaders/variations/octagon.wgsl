// V = m · p, and where the point is split, p ± (x, y, z) is added, with the signs of p.
// With a = p.x⁴ + p.y⁴ + 2 p.z² and b = |p.x| + |p.y| + 2√p.z, a point is inside if a ≤ w/2, or in
// modes 5 and 6 if b ≤ w/2. Points inside are split, and in mode 1 all are. From mode 2 on, b takes |p.z|.
//
// | mode      | 0       | 1                           | 2, 6    | 3, 5 | 4   |
// | m inside  | 1 + 1/b | 1 + 1/b                     | 1 + 1/b | 1/b  | 1/a |
// | m outside | 1/a     | 1/a + 1/b; 1 + 1/a if w < 0 | 1 + 1/a | 1/a  | 1/a |
//
// Mode 7 is Fractorium's: V = p/a where w/a < 2, else p ± (x, y, z).
//@ fractorium octagon mode:=7

override x: f32 = 0.0;
override y: f32 = 0.0;
override z: f32 = 0.0;
override mode: f32 = 1.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let way = i32(clamp(round(mode), 0.0, 7.0));
    let squares = p * p;
    let a = dot(squares.xy, squares.xy) + 2.0 * squares.z;
    // The root has no finite slope at 0, where every flat flame is.
    let root = select(sqrt(select(p.z, abs(p.z), way > 1)), 0.0, p.z == 0.0);
    let b = abs(p.x) + abs(p.y) + 2.0 * root;
    let inside = select(a, b, way > 4) <= 0.5 * weight;
    var m = 1.0 / a;
    switch way {
        case 0: { m = select(m, 1.0 + 1.0 / b, inside); }
        case 1: { m = select(m + select(1.0 / b, 1.0, weight < 0.0), 1.0 + 1.0 / b, inside); }
        case 2, 6: { m = 1.0 + select(m, 1.0 / b, inside); }
        case 3, 5: { m = select(m, 1.0 / b, inside); }
        default: {}
    }
    let split = p + select(-vec3f(x, y, z), vec3f(x, y, z), p >= vec3f());
    if way == 7 {
        return weight * select(split, m * p, weight * m < 2.0);
    }
    return weight * (m * p + select(vec3f(), split, inside || way == 1));
}
