//! Curves, L-systems and Julia sets, against plain `f64` drawings of them.
//!
//! Here a curve is subdivided, a word is written out for a turtle, and every pixel meets every line.

use bevy_color::Srgba;
use bevy_math::{Affine2, DAffine2, DVec2, DVec4, IVec2, UVec2, Vec2};
use fractal_flames_engine::layers::figure::passes::layout::*;
use fractal_flames_engine::plan::{Chains, Region};
use fractal_flames_engine::{
    Artwork, Composition, Escape, Figure, Flame, JuliaSet, LSystem, Pen, Placement, SimilarCurve,
};

use super::Tested;
use super::forward::Reference;
use super::rig::{Case, Rig, assert_matches_reference};

pub type Line = [DVec2; 2];

pub fn subdivided(points: &[DVec2], mirrors: &[bool], [from, to]: Line, side: f64, depth: u32) -> Vec<Line> {
    if depth == 0 {
        return vec![[from, to]];
    }
    let place = |point: DVec2| from + point.x * (to - from) + side * point.y * (to - from).perp();
    let piece = |(ends, &mirror): (&[DVec2], &bool)| {
        subdivided(
            points,
            mirrors,
            [place(ends[0]), place(ends[1])],
            if mirror { -side } else { side },
            depth - 1,
        )
    };
    points.windows(2).zip(mirrors).flat_map(piece).collect()
}

fn curve_lines(curve: &SimilarCurve, path: &[f64]) -> Vec<Line> {
    let mut points = vec![DVec2::ZERO];
    path.chunks(4).for_each(|piece| points.push(points[points.len() - 1] + DVec2::from_slice(piece)));
    let lack = (DVec2::X - points[curve.pieces.len()]) / curve.pieces.len() as f64;
    points.iter_mut().enumerate().for_each(|(index, point)| *point += index as f64 * lack);
    let mirrors: Vec<bool> = curve.pieces.iter().map(|piece| piece.mirrored).collect();
    subdivided(&points, &mirrors, [DVec2::ZERO, DVec2::X], 1.0, curve.depth)
}

fn turtle_lines(system: &LSystem, path: &[f64]) -> Vec<Line> {
    let rewritten = |symbol: char| {
        system
            .rules
            .iter()
            .find(|rule| rule.starts_with(symbol))
            .map_or(symbol.into(), |rule| rule[2..].to_owned())
    };
    let word = (0..system.depth).fold(system.axiom.clone(), |word, _| word.chars().map(rewritten).collect());
    let (mut lines, mut stack, mut at, mut heading) = (Vec::new(), Vec::new(), DVec2::ZERO, 0.0);
    let mut angle = if system.mirrored { -path[0] } else { path[0] };
    for symbol in word.chars() {
        match symbol {
            'F' => {
                lines.push([at, at + path[1].exp().powi(stack.len() as i32) * DVec2::from_angle(heading)]);
                at = lines[lines.len() - 1][1];
            }
            '+' => heading += angle,
            '-' => heading -= angle,
            '[' => stack.push((at, heading)),
            ']' => (at, heading) = stack.pop().unwrap(),
            '!' => angle = -angle,
            '|' => heading += std::f64::consts::PI,
            _ => {}
        }
    }
    lines
}

fn escape_time(set: &JuliaSet, c: DVec2, mut z: DVec2) -> f64 {
    let size = |z: DVec2| z.x.hypot(z.y);
    let most = f64::from(set.iterations);
    for count in (0..set.iterations + 20).map(f64::from) {
        match set.escape {
            Escape::Count if size(z) > 2.0 => return count.min(most),
            Escape::Overflow if !size(z).is_finite() => return count.min(most),
            Escape::Smooth if size(z) > 1e12 => return (count - size(z).log2().log2()).clamp(0.0, most),
            _ => z = DVec2::new(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c,
        }
    }
    most
}

/// A figure's painted pixels, and its crossing penalty.
pub fn painted(figure: &Figure, block: &[f64], size: UVec2, is_learning: bool) -> (Vec<DVec4>, f64) {
    let at = |offset: u32| &block[offset as usize..];
    let to_pixels = DAffine2::from_scale_angle_translation(
        DVec2::splat(f64::from(size.max_element()) / 2.0),
        0.0,
        size.as_dvec2() / 2.0,
    );
    let outer = to_pixels * DAffine2::from_cols_slice(block);
    let whole = outer
        * DAffine2::from_scale_angle_translation(
            DVec2::splat(at(LOG_SCALE)[0].exp()),
            at(ROTATION)[0],
            DVec2::from_slice(at(POSITION)),
        );
    let corners = (0..size.y).flat_map(|y| (0..size.x).map(move |x| UVec2::new(x, y).as_dvec2()));
    let premultiplied = |color: DVec4| color.with_w(1.0) * color.w;
    let (lines, copies) = match figure {
        Figure::Curve(curve) => (curve_lines(curve, at(PATH)), curve.pieces.len()),
        Figure::LSystem(system) => (turtle_lines(system, at(PATH)), 1),
        Figure::Julia(set) => {
            let color = |point: DVec2| {
                let time =
                    escape_time(set, DVec2::from_slice(at(JULIA_C)), whole.inverse().transform_point2(point));
                let place = time / f64::from(set.iterations) * (set.colors.len() - 1) as f64;
                let stop = |index: f64| DVec4::from_slice(at(JULIA_COLORS + 4 * index as u32));
                premultiplied(stop(place).lerp(stop(place.ceil()), place.fract()))
            };
            let side = if is_learning || set.escape != Escape::Smooth { 1 } else { 3 };
            let within =
                |index: i32| (IVec2::new(index % side, index / side).as_dvec2() + 0.5) / f64::from(side);
            let pixel = |corner: DVec2| {
                (0..side * side).map(|index| color(corner + within(index))).sum::<DVec4>()
                    / f64::from(side * side)
            };
            return (corners.map(pixel).collect(), 0.0);
        }
        _ => unreachable!("the reference lacks this figure"),
    };
    let (radius, blur) = (
        at(LOG_WIDTH)[0].exp() * outer.matrix2.determinant().abs().sqrt() / 2.0,
        f64::from(softness(is_learning)),
    );
    let radius = if is_learning && at(PENALTY)[0] > 0.0 { radius.max(1.0) } else { radius };
    let smoothstep =
        |x: f64| Some(((x + blur) / (2.0 * blur)).clamp(0.0, 1.0)).map_or(0.0, |t| t * t * (3.0 - 2.0 * t));
    let mut penalty = 0.0;
    let pixel = |corner: DVec2| {
        let distance = |line: &Line| {
            let ([from, to], point) = (line.map(|end| whole.transform_point2(end)), corner + 0.5);
            point.distance(
                from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)),
            )
        };
        let mut nearest: Vec<f64> = lines
            .chunks(lines.len() / copies)
            .map(|copy| copy.iter().map(distance).fold(f64::MAX, f64::min))
            .collect();
        nearest.sort_by(f64::total_cmp);
        if let [first, second, ..] = nearest[..] {
            penalty +=
                [first, second].map(|gap| (1.0 - gap * gap / 4.0).max(0.0).powi(2)).iter().product::<f64>();
        }
        (smoothstep(radius - nearest[0]) - smoothstep(-radius - nearest[0]))
            * premultiplied(DVec4::from_slice(at(PEN_COLOR)))
    };
    let pixels: Vec<DVec4> = corners.map(pixel).collect();
    (pixels, at(PENALTY)[0] * penalty / f64::from(size.element_product()))
}

fn pen(width: f32) -> Pen {
    changed!(Pen::default(), color: Srgba::new(0.9, 0.4, 0.2, 0.8), width)
}

fn curve(width: f32) -> Flame {
    let points = [(-0.83, 0.41), (-0.31, 0.22), (-0.12, -0.47), (0.13, 0.18), (0.79, 0.33)].map(Vec2::from);
    let mut curve = changed!(
        SimilarCurve::through(&points), pen: pen(width),
        depth: 3,
        crossing_penalty: 0.7
    );
    (curve.pieces[3].mirrored, curve.pieces[1].offset) = (true, 1.1 * curve.pieces[1].offset);
    curve.into()
}

fn system() -> Flame {
    let system = LSystem::new("FX", ["X=[+F!X]-F[|-F]+X", "F=FF"], 37.0, 3).unwrap();
    changed!(
        system, pen: pen(0.05),
        taper: 0.8,
        mirrored: true,
        placement: Placement::new(Vec2::new(-0.77, 0.13), 0.093, -11.0)
    )
    .into()
}

fn julia(escape: Escape) -> Flame {
    let iterations = if escape == Escape::Overflow { 19 } else { 7 };
    let mut set = changed!(
        JuliaSet::new(Vec2::new(-0.61, 0.43)), iterations,
        escape,
        placement: Placement::new(Vec2::new(0.07, -0.03), 0.57, 23.0)
    );
    set.colors.iter_mut().enumerate().for_each(|(index, color)| color.alpha = 0.9 - 0.05 * index as f32);
    set.into()
}

/// Each family alone, skewed as a final affine may do, and all together about a flame.
fn cases() -> Vec<(String, Case)> {
    let skew = Affine2::from_cols_array(&[0.95, 0.07, -0.12, 0.88, 0.02, 0.04]);
    let alone = [curve(0.11), system(), julia(Escape::Smooth), julia(Escape::Count), julia(Escape::Overflow)];
    let alone = alone.map(|flame| vec![changed!(flame, final_affine: skew)]);
    let together = vec![julia(Escape::Smooth), system(), Flame::random(4, 1), curve(0.05)];
    let composition = Composition::new(UVec2::new(45, 34)).with_background(Srgba::new(0.3, 0.5, 0.2, 0.9));
    let case =
        |flames| Case::new(Artwork::new(composition.clone(), flames), Chains::for_learning(7, 6000, 4));
    alone
        .into_iter()
        .chain([together])
        .enumerate()
        .map(|(index, flames)| (format!("case {index}"), case(flames)))
        .collect()
}

#[test]
fn every_family_matches_the_reference_and_its_differences() {
    assert_matches_reference(&mut Tested::start(), cases());
}

#[test]
fn a_tile_of_every_familys_drawing_matches_the_reference() {
    let (mut rig, tile) = (Tested::start(), Region { origin: UVec2::new(5, 3), size: UVec2::new(37, 29) });
    for (name, case) in cases() {
        let (reference, numbers) = (Reference { oversample: 1.0, ..case.reference() }, case.numbers());
        let picture = reference.picture(&numbers, &reference.places(&numbers));
        let rows = picture.chunks(45).skip(3).take(29).flat_map(|row| &row[5..42]);
        let expected: Vec<f64> =
            rows.flat_map(|color| (255.0 * (color / color.w).with_w(color.w)).to_array()).collect();
        let pixels = rig.draw(&case.artwork, case.chains, tile, tile);
        let worst = pixels
            .iter()
            .zip(&expected)
            .map(|(&ours, right)| (f64::from(ours) - right).abs())
            .fold(0.0, f64::max);
        assert!(pixels.len() == expected.len() && worst < 1.5, "{name}: {worst}");
    }
}
