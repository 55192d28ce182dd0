// V = (sign(x) · |x|^powX, sign(y) · |y|^powY, sign(z) · |z|^powZ)

override powX: f32 = 1.35;
override powY: f32 = 0.85;
override powZ: f32 = 1.15;

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight * select(sign(p) * pow(abs(p), vec3f(powX, powY, powZ)), vec3f(), p == vec3f());
}
