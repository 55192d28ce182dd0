// V is a random point of a polygon with numEdges sides, or of the circle around it if circumCircle > ½.
// ratioHole is the size of a hole, and highlightEdges how much the corners are thinned out.
// Each side has |numStripes| wedges, which fill ratioStripes / 2 of it; a negative number swaps wedges and gaps.
// With equalBlur > ½ the area is filled evenly, and with adjustToLinear > ½ the polygon's width is about 2.
//@ any nBlur exactCalc==0

override numEdges: f32 = 3.0;
override numStripes: f32 = 0.0;
override ratioStripes: f32 = 1.0;
override ratioHole: f32 = 0.0;
override circumCircle: f32 = 0.0;
override adjustToLinear: f32 = 1.0;
override equalBlur: f32 = 1.0;
override highlightEdges: f32 = 1.0;


// Moves a share of a side out of the gaps and into the wedges.
fn striped(share: f32) -> f32 {
    let bands = 2.0 * abs(round(numStripes));
    let swapped = numStripes < 0.0;
    let ratio = select(ratioStripes, 2.0 - ratioStripes, swapped);
    let parity = f32(swapped);
    let centre = 2.0 * round(0.5 * (bands * share - parity)) + parity;
    // In half bands, from the wedge's centre.
    let away = 2.0 * (bands * share - centre);
    let folded = select(abs(away), abs(away) - 1.0, abs(away) > 1.0);
    let narrowed = select(folded, (folded - ratio) * ratio / (1.0 - ratio), folded > ratio);
    return (centre + 0.5 * sign(away) * select(narrowed, ratio * folded, ratio >= 1.0)) / bands;
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sides = max(round(numEdges), 3.0);
    let sector = TAU / sides;
    let is_round = circumCircle > 0.5;
    let highlight = select(max(highlightEdges, 0.1), 0.1, is_round);
    let bias = select(13.0, 7.5, round(numStripes) < 0.0) * highlight / pow(sides, 1.3);
    let drawn = 0.5 + 0.5 * atan(bias * (random() - 0.5)) / atan(0.5 * bias);
    let share = select(striped(drawn), drawn, round(numStripes) == 0.0);
    let outline = cos(0.5 * sector) / cos(sector * (share - 0.5));
    let outer = select(outline, 1.0, is_round);
    let inner = ratioHole * outline;
    let draws = vec2f(random(), random());
    let reach = select(draws, sqrt(draws), equalBlur > 0.5);
    let r = select(outer * reach.x, mix(inner, outer, reach.y), outer * reach.x < inner);
    let widest = select(floor(0.5 * sides), 0.5 * sides - 1.0, fract(0.25 * sides) == 0.0);
    let size = select(1.0, 1.0 / sin(0.5 * sector * widest), adjustToLinear > 0.5);
    return weight * size * r * direction(sector * (floor(sides * random()) + share - 0.5)).yx;
}
