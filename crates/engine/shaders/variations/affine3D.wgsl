// V = p scaled, sheared, turned about x, y and z in that order, and translated. Angles are in degrees.

override translateX: f32 = 0.0;
override translateY: f32 = 0.0;
override translateZ: f32 = 0.0;
override scaleX: f32 = 1.0;
override scaleY: f32 = 1.0;
override scaleZ: f32 = 1.0;
override rotateX: f32 = 0.0;
override rotateY: f32 = 0.0;
override rotateZ: f32 = 0.0;
override shearXY: f32 = 0.0;
override shearXZ: f32 = 0.0;
override shearYX: f32 = 0.0;
override shearYZ: f32 = 0.0;
override shearZX: f32 = 0.0;
override shearZY: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let s = vec3f(scaleX, scaleY, scaleZ) * p;
    let u = s + vec3f(shearXY, shearYZ, shearZX) * s.yzx + vec3f(shearXZ, shearYX, shearZY) * s.zxy;
    let yz = complex_multiply(u.yz, direction(radians(rotateX)));
    let zx = complex_multiply(vec2f(yz.y, u.x), direction(radians(rotateY)));
    let xy = complex_multiply(vec2f(zx.y, yz.x), direction(radians(rotateZ)));
    return weight * (vec3f(xy, zx.x) + vec3f(translateX, translateY, translateZ));
}
