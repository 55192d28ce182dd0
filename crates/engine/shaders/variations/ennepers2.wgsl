// V = (x · (a² − d/r² − c√|x|), y · (b² − d/r² − c√|y|), d/2r), with d = a²x² − b²y²

override a: f32 = 1.0;
override b: f32 = 0.3333;
override c: f32 = 0.075;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let squares = vec2f(a * a, b * b);
    let d = squares.x * p.x * p.x - squares.y * p.y * p.y;
    let flat = p.xy * (squares - d / dot(p.xy, p.xy) - c * sqrt(abs(p.xy) + EPSILON));
    return weight * vec3f(flat, 0.5 * d / length(p.xy));
}
