// V = size2 · (cos(xwave · t), sin(ywave · t), height) / √(warp · x² + y² + size1)
// t = radius1 · θ + π · radius2 · k, with k the whole part of branches · random
//@ any cone weight=branches

override radius1: f32 = 0.5;
override radius2: f32 = 1.0;
override size1: f32 = 0.5;
override size2: f32 = 2.0;
override ywave: f32 = 1.0;
override xwave: f32 = 1.0;
override height: f32 = 1.0;
override warp: f32 = 1.0;
override branches: f32 = 2.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let t = radius1 * angle_from_y(p.xy) + PI * radius2 * trunc(branches * random());
    let divisor = sqrt(warp * p.x * p.x + p.y * p.y + size1);
    return weight * size2 * vec3f(cos(xwave * t), sin(ywave * t), height) / divisor;
}
