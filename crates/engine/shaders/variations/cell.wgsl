// V = (q.x, −q.y), with q = p + size · (n′ − n) and n = ⌊p / size⌋
// On each axis n′ = 2n for n ≥ 0, else −2n − 1, which interleaves the two sides' cells.
//@ jwildfire cell size:=0.6

override size: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = select(floor(p / size), vec2f(), size == 0.0);
    let q = p + size * select(n, -3.0 * n - 1.0, n < vec2f());
    return weight * vec2f(q.x, -q.y);
}
