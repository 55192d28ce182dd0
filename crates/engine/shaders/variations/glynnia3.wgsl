// V = (d, −y/d) / √2 with d = dscale · √(s + x), or (d, y) / √(s · (d² + y²)) with d = dscale · (s + x), with even
// chances. Here s = rscale · r. Its x is negated unless s > rthresh and y > ythresh.

override rscale: f32 = 1.0;
override dscale: f32 = 1.0;
override rthresh: f32 = 0.0;
override ythresh: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let s = rscale * length(p);
    // Near the negative x axis, s + x itself would lose its digits.
    let squares = (rscale * rscale - 1.0) * p.x * p.x + rscale * rscale * p.y * p.y;
    let sum = select(s + p.x, squares / (s - p.x), p.x < 0.0 && s > 0.0);
    let root = dscale * sqrt(sum);
    let first = select(vec2f(root, -p.y / root) * sqrt(0.5), vec2f(), root == 0.0);
    let unscaled = vec2f(dscale * sum, p.y);
    let size = sqrt(s * dot(unscaled, unscaled));
    let chosen = select(select(unscaled / size, vec2f(), size == 0.0), first, random() < 0.5);
    return weight * vec2f(select(-chosen.x, chosen.x, s > rthresh && p.y > ythresh), chosen.y);
}
