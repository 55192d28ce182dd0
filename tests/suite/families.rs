//! Curves, L-systems and Julia sets, fitted to pictures that this file draws by itself.

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Figure, FlameFile, Variations};
use image::{GrayImage, Luma};
use serde_json::Value;

use crate::folder::{Folder, said};
use crate::pictures::{BACKENDS, app, draw, psnr};
use crate::world::{add, artwork_of, given, progress_when};

const SIDE: u32 = 200;

/// The lines of a turtle. `+` is anticlockwise on the screen.
fn turtle(axiom: &str, rules: &[&str], depth: u32, angle: f32, mut heading: f32) -> Vec<[Vec2; 2]> {
    let rewritten = |symbol: char| {
        rules.iter().find(|rule| rule.starts_with(symbol)).map_or(symbol.into(), |rule| rule[2..].to_owned())
    };
    let (mut lines, mut stack, mut at) = (Vec::new(), Vec::new(), Vec2::ZERO);
    for symbol in (0..depth).fold(axiom.to_owned(), |word, _| word.chars().map(rewritten).collect()).chars() {
        match symbol {
            'F' => {
                lines.push([at, at + Vec2::from_angle(-heading.to_radians())]);
                at = lines[lines.len() - 1][1];
            }
            '+' => heading += angle,
            '-' => heading -= angle,
            '[' => stack.push((at, heading)),
            ']' => (at, heading) = stack.pop().unwrap(),
            _ => {}
        }
    }
    lines
}

/// Black on white, one pixel wide. The lines are in picture space.
fn plot(lines: &[[Vec2; 2]]) -> GrayImage {
    let mut picture = GrayImage::from_pixel(SIDE, SIDE, Luma([255]));
    for point in lines.iter().flat_map(|[from, to]| (0..=200).map(|step| from.lerp(*to, step as f32 / 200.0)))
    {
        let pixel = (0.5 * SIDE as f32 * (point + 1.0)).as_uvec2();
        picture[(pixel.x, pixel.y)] = Luma([0]);
    }
    picture
}

fn fitted(lines: Vec<[Vec2; 2]>) -> Vec<[Vec2; 2]> {
    let bounds =
        lines.as_flattened().iter().fold(Rect::default(), |bounds, &point| bounds.union_point(point));
    lines
        .into_iter()
        .map(|line| line.map(|point| 0.9 * (point - bounds.center()) / bounds.half_size().max_element()))
        .collect()
}

fn koch_lines() -> Vec<[Vec2; 2]> {
    fitted(turtle("F", &["F=F+F--F+F"], 3, 60.0, 0.0))
}

/// The most by which points miss Koch's, over its length.
fn koch_error(points: &[Vec2]) -> f32 {
    let lines = koch_lines();
    let right = [0, 16, 32, 48].map(|line| lines[line][0]).into_iter().chain([lines[63][1]]);
    assert_eq!(points.len(), 5);
    right.zip(points).map(|(right, point)| point.distance(right)).fold(0.0, f32::max) / 1.8
}

fn fit(folder: &Folder, target: &GrayImage, flags: &str) -> Value {
    target.save(folder.path("target.png")).unwrap();
    folder.run(&format!("fit target.png -o out.flame.ron --backend cpu --json {flags}"))
}

fn point(value: &Value) -> Vec2 {
    serde_json::from_value::<[f32; 2]>(value.clone()).unwrap().into()
}

/// A plain escape-time picture.
fn counts(c: (f64, f64), iterations: u32, zoom: f64, radius: f64) -> GrayImage {
    GrayImage::from_fn(SIDE, SIDE, |x, y| {
        let [mut re, mut im] =
            [x, y].map(|pixel| ((f64::from(pixel) + 0.5) / f64::from(SIDE) - 0.5) * 3.0 / zoom);
        let mut count = 0;
        while count < iterations && re.hypot(im) <= radius {
            (re, im, count) = (re * re - im * im + c.0, 2.0 * re * im + c.1, count + 1);
        }
        Luma([(255 * count / iterations) as u8])
    })
}

#[test]
fn a_julia_sets_c_and_iterations_are_found_and_its_counts_drawn_again() {
    let folder = Folder::new();
    for (c, iterations, zoom, radius, escape) in [
        ((-0.7, 0.35), 18, 0.9, 2.0, "count"),
        ((0.2, -0.6), 12, 1.3, 2.0, "count"),
        ((-0.4, -0.6), 25, 1.0, f64::MAX, "overflow"),
    ] {
        let target = counts(c, iterations, zoom, radius);
        let report = fit(&folder, &target, "--family julia --steps 10");
        assert!(point(&report["c"]).distance(Vec2::new(c.0 as f32, c.1 as f32)) < 0.01, "{report}");
        assert_eq!((&report["iterations"], &report["escape"]), (&iterations.into(), &escape.into()));
        folder.run("render out.flame.ron -o again.png --size 200 --backend gpu");
        let target = image::DynamicImage::from(target).into_rgb8();
        assert!(psnr(&folder.picture("again.png").into_rgb8(), &target, SIDE) > 28.0, "{c:?}");
    }
}

/// Smooth escape time, in shades that rise and fall.
fn smooth_times(c: Vec2, placement: Affine2) -> GrayImage {
    GrayImage::from_fn(SIDE, SIDE, |x, y| {
        let place = (2.0 * UVec2::new(x, y).as_vec2() + 1.0) / SIDE as f32 - 1.0;
        let (mut z, mut count) = (placement.inverse().transform_point2(place), 0.0);
        while count < 100.0 && z.length() <= 256.0 {
            (z, count) = (z.rotate(z) + c, count + 1.0);
        }
        let time = if z.length() > 256.0 { f32::max(count - z.length().log2().log2(), 0.0) } else { 96.0 };
        Luma([(128.0 + 120.0 * (time.min(96.0) / 10.0).sin()) as u8])
    })
}

#[test]
fn a_smooth_julia_set_is_found_when_it_is_turned_and_off_centre() {
    let folder = Folder::new();
    for (c, scale, degrees, position) in [
        (Vec2::new(-0.889, 0.247), 0.65, -9.0, Vec2::new(-0.19, -0.08)),
        (Vec2::new(-1.118, 0.301), 0.92, 12.0, Vec2::new(-0.03, -0.09)),
        (Vec2::new(-0.847, -0.213), 0.57, -27.0, Vec2::new(0.05, -0.03)),
    ] {
        let placement =
            Affine2::from_scale_angle_translation(Vec2::splat(scale), f32::to_radians(degrees), position);
        let report = fit(&folder, &smooth_times(c, placement), "--family julia --steps 10");
        assert!(point(&report["c"]).distance(c) < 0.01 && report["escape"] == "smooth", "{c}: {report}");
    }
}

#[test]
fn an_l_systems_angle_and_depth_are_found_from_its_grammar() {
    let folder = Folder::new();
    for (axiom, rules, depth, angle, heading) in
        [("F", &["F=F[+F]F[-F]F"][..], 3, 33.3, 90.0), ("FX", &["X=X+YF+", "Y=-FX-Y"], 7, 81.6, 17.0)]
    {
        let target = plot(&fitted(turtle(axiom, rules, depth, angle, heading)));
        let report = fit(
            &folder,
            &target,
            &format!("--family lsystem --steps 60 --axiom {axiom} --rule {}", rules.join(" --rule ")),
        );
        assert!(
            (report["angle"].as_f64().unwrap() - f64::from(angle)).abs() < 0.5
                && report["iterations"] == depth,
            "{report}"
        );
    }
}

#[test]
fn without_a_grammar_the_preset_is_found_and_one_seed_gives_one_file() {
    let folder = Folder::new();
    for (preset, lines) in [
        ("koch", koch_lines()),
        ("dragon", fitted(turtle("FX", &["X=X+YF+", "Y=-FX-Y"], 8, 90.0, 0.0))),
        ("plant", fitted(turtle("X", &["X=F+[[X]-X]-F[-FX]+X", "F=FF"], 4, 25.0, 65.0))),
    ] {
        assert_eq!(fit(&folder, &plot(&lines), "--family lsystem --steps 5")["preset"], preset);
    }
    folder.run("fit target.png -o again.flame.ron --backend cpu --family lsystem --steps 5");
    assert_eq!(folder.read("again.flame.ron"), folder.read("out.flame.ron"));
}

#[test]
fn kochs_points_are_recovered_from_a_perturbed_start_on_both_back_ends() {
    let lines = koch_lines();
    let shifts = [(0.0, 0.0), (0.07, -0.06), (-0.08, 0.07), (0.05, 0.08), (0.0, 0.0)].map(Vec2::from);
    let right = [lines[0][0], lines[16][0], lines[32][0], lines[48][0], lines[63][1]];
    let mut curve = SimilarCurve::through(&[0, 1, 2, 3, 4].map(|index| right[index] + shifts[index]));
    (curve.depth, curve.pen.color) = (3, Srgba::BLACK);
    assert!(koch_error(&curve.points()) > 0.05);
    for backend in BACKENDS {
        let mut app = app(backend);
        let learn = Learn::from_image(add(&mut app, image::DynamicImage::from(plot(&lines)).into_rgba8()))
            .with_steps(600);
        let start =
            Artwork::new(Composition::default().with_background(Srgba::WHITE), [curve.clone().into()]);
        let entity = app.world_mut().spawn((start.into_bundle(), Picture::new(PictureMode::Off), learn)).id();
        progress_when(&mut app, entity, |progress| progress.finished);
        let Some(Figure::Curve(learned)) = artwork_of(&mut app, entity).flames.remove(0).figure else {
            panic!()
        };
        assert!(koch_error(&learned.points()) < 0.01, "{backend:?}: {:?}", learned.points());
    }
}

#[test]
fn kochs_points_are_found_with_no_start() {
    let report = fit(&Folder::new(), &plot(&koch_lines()), "--family curve --steps 60");
    let points: Vec<Vec2> = report["points"].as_array().unwrap().iter().map(point).collect();
    assert!(koch_error(&points) < 0.01 && report["iterations"] == 3, "{report}");
}

/// The lines of the curve through these points, each piece of which is replaced by a copy of the whole.
fn similar_lines(points: &[Vec2], depth: u32) -> Vec<[Vec2; 2]> {
    let (start, end) = (points[0], points[points.len() - 1]);
    // As complex numbers, for which `rotate` is the product.
    let inverse = (end - start) * Vec2::new(1.0, -1.0) / start.distance_squared(end);
    let mut lines = vec![[start, end]];
    for _ in 0..depth {
        for [from, to] in std::mem::take(&mut lines) {
            let place = |point: Vec2| from + (to - from).rotate(inverse).rotate(point - start);
            lines.extend(points.windows(2).map(|pair| [place(pair[0]), place(pair[1])]));
        }
    }
    lines
}

/// Fits a picture of that curve, and requires its depth, and its points to within a pixel.
fn assert_curve_is_found(points: &[(f32, f32)], depth: u32, flags: &str) {
    let mut right: Vec<Vec2> = points.iter().copied().map(Vec2::from).collect();
    let target = plot(&similar_lines(&right, depth));
    let report = fit(&Folder::new(), &target, &format!("--family curve --steps 60 {flags}"));
    let found: Vec<Vec2> = report["points"].as_array().unwrap().iter().map(point).collect();
    assert!(found.len() == right.len() && report["iterations"] == depth, "{points:?}: {report}");
    // A picture does not say at which end a curve starts.
    if found[0].x > 0.0 {
        right.reverse();
    }
    let error = found.iter().zip(&right).map(|(found, right)| found.distance(*right)).fold(0.0, f32::max);
    assert!(error < 2.0 / SIDE as f32, "{points:?}: {report}");
}

/// The search starts from Koch's curve and the arrowhead, among others. These are lopsided, and like neither.
#[test]
fn curves_that_are_no_classics_are_found_with_no_start() {
    assert_curve_is_found(&[(-0.8, 0.1), (-0.3, -0.3), (0.2, 0.35), (0.8, 0.1)], 4, "");
    assert_curve_is_found(&[(-0.85, 0.3), (-0.4, 0.3), (-0.1, -0.25), (0.35, 0.15), (0.85, 0.3)], 3, "");
    assert_curve_is_found(
        &[(-0.85, 0.0), (-0.3, 0.0), (-0.25, -0.45), (0.2, -0.4), (0.3, 0.0), (0.85, 0.0)],
        3,
        "",
    );
}

/// Left to itself, the search draws this one with five pieces.
#[test]
fn a_curve_has_as_many_pieces_as_generators_are_asked_for() {
    let points = [(-0.85, 0.3), (-0.45, 0.25), (-0.25, -0.3), (0.25, 0.2), (0.85, 0.3)];
    assert_curve_is_found(&points, 3, "--generators 4");
}

#[test]
fn a_given_preset_and_heading_are_held() {
    let folder = Folder::new();
    let snowflake = plot(&fitted(turtle("F--F--F", &["F=F+F--F+F"], 2, 60.0, 20.0)));
    // A third of a turn leaves it as it is, so only the flag can tell these apart.
    for heading in [140.0_f32, -100.0] {
        let flags = format!("--family lsystem --steps 5 --preset snowflake --heading {heading}");
        let report = fit(&folder, &snowflake, &flags);
        assert!(
            (report["angle"].as_f64().unwrap() - 60.0).abs() < 0.5 && report["iterations"] == 2,
            "{report}"
        );
        let file = FlameFile::load(folder.path("out.flame.ron")).unwrap();
        // A heading is anticlockwise, and a placement's rotation clockwise.
        let rotation = file.artworks[0].flames[0].figure.as_ref().unwrap().placement().rotation;
        assert!((rotation + heading).abs() < 0.5, "{heading}: {rotation}");
    }
    // Even one that the search would never choose.
    let report = fit(&folder, &snowflake, "--family lsystem --steps 5 --preset levy --iterations 4");
    assert_eq!((&report["axiom"], &report["rules"]), (&"F".into(), &vec!["F=+F--F+"].into()));
}

#[test]
fn a_given_escape_is_held_even_where_another_fits_better() {
    let (folder, target) = (Folder::new(), counts((-0.7, 0.35), 18, 0.9, 2.0));
    let [right, wrong] = ["count", "overflow"].map(|escape| {
        let flags = format!("--family julia --steps 5 --iterations 18 --heading 0 --escape {escape}");
        let report = fit(&folder, &target, &flags);
        assert_eq!(report["escape"], escape);
        report["psnr"].as_f64().unwrap()
    });
    assert!(right > wrong + 8.0, "{right}, {wrong}");
}

/// The points of the one path of an SVG, in the picture's pixels.
fn svg_points(folder: &Folder, flags: &str) -> Vec<Vec2> {
    folder.run(&format!("convert out.flame.ron -o out.svg {flags}"));
    let svg = String::from_utf8(folder.read("out.svg")).unwrap();
    let path = svg.split(" d=\"").nth(1).unwrap().split('"').next().unwrap();
    let point = |word: &str| {
        word[1..].split_once(',').map(|(x, y)| Vec2::new(x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    path.split_whitespace().map(point).collect()
}

#[test]
fn a_curve_comes_to_cover_more_of_a_square_and_never_crosses_itself() {
    let folder = Folder::new();
    let square = GrayImage::from_fn(SIDE, SIDE, |x, y| {
        Luma([if (20..180).contains(&x) && (20..180).contains(&y) { 0 } else { 255 }])
    });
    let covered = |steps: u32| {
        let report = fit(&folder, &square, &format!("--family curve --iterations 4 --steps {steps}"));
        let points: Vec<_> = svg_points(&folder, "").into_iter().map(Vec2::as_dvec2).collect();
        assert_eq!((points.len(), &report["crossings"]), (257, &0.into()));
        for (one, other) in (0..256).flat_map(|one| (one + 2..256).map(move |other| (one, other))) {
            let side = |line: usize, at: usize| {
                (points[line + 1] - points[line]).perp_dot(points[at] - points[line]) > 0.0
            };
            let boxes = [one, other]
                .map(|line| [points[line].min(points[line + 1]), points[line].max(points[line + 1])]);
            let is_near = boxes[0][0].max(boxes[1][0]).cmple(boxes[0][1].min(boxes[1][1])).all();
            assert!(
                !is_near
                    || side(one, other) == side(one, other + 1)
                    || side(other, one) == side(other, one + 1)
            );
        }
        // Of 20×20 cells over the square.
        let cells = points.iter().map(|point| ((*point - 80.0) / 32.0).floor().as_ivec2());
        cells
            .filter(|cell| cell.min_element() >= 0 && cell.max_element() < 20)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    let (start, end) = (covered(1), covered(1500));
    assert!(end as f32 > 1.5 * start as f32, "{start} to {end}");
    assert_eq!(svg_points(&folder, "--iterations 2").len(), 17);
}

#[test]
fn a_curve_fills_a_silhouette() {
    let cross = GrayImage::from_fn(SIDE, SIDE, |x, y| {
        let arm = |along: u32, across: u32| (20..180).contains(&along) && (70..130).contains(&across);
        Luma([if arm(x, y) || arm(y, x) { 0 } else { 255 }])
    });
    let folder = Folder::new();
    fit(&folder, &cross, "--family curve --steps 500");
    folder.run("render out.flame.ron -o out.png --size 200 --backend cpu");
    let pairs: Vec<[bool; 2]> = folder
        .picture("out.png")
        .into_luma8()
        .iter()
        .zip(cross.iter())
        .map(|(&a, &b)| [a < 200, b < 200])
        .collect();
    let [both, either] = [2, 1].map(|least| {
        pairs.iter().filter(|pair| pair.iter().filter(|&&is_ink| is_ink).count() >= least).count()
    });
    assert!(both as f32 > 0.8 * either as f32, "{both} of {either}");
}

#[test]
fn a_julia_set_and_a_flame_learn_together() {
    let folder = Folder::new();
    let flags = "fit shapes.png -o out.flame.ron --backend cpu --json --steps 150 --layers 1 --generators 24 --family";
    let [alone, together] = ["julia", "julia,flame"]
        .map(|families| folder.run(&format!("{flags} {families}"))["psnr"].as_f64().unwrap());
    assert!(together > alone + 2.0, "{alone}, {together}");
    assert_eq!(
        folder.run("info out.flame.ron --json")["flames"][0]["families"],
        serde_json::json!(["julia", "flame"])
    );
}

#[test]
fn bad_input_is_refused_with_its_position_or_its_cause() {
    let folder = Folder::new();
    GrayImage::from_pixel(40, 30, Luma([200])).save(folder.path("blank.png")).unwrap();
    FlameFile::new([Artwork::new(default(), [JuliaSet::new(Vec2::ZERO).into()])])
        .save(folder.path("set.flame.ron"))
        .unwrap();
    for (line, code, cause) in [
        (
            "fit shapes.png --family lsystem --axiom F --rule F=F[+F",
            2,
            "position 4: this `[` is never closed",
        ),
        ("fit shapes.png --family lsystem --axiom F]F --rule F=FF", 2, "position 2: this `]` closes no `[`"),
        ("fit shapes.png --family lsystem --axiom F --rule F+F", 2, "position 2: a rule is one symbol, `=`"),
        (
            "fit shapes.png --family lsystem --rule F=FXXXXXXXXF --iterations 60",
            2,
            "at depth 23 the L-system has 75497464 symbols",
        ),
        ("fit shapes.png --family lsystem --rule X=X+X", 1, "needs an `F`"),
        ("fit shapes.png --family curve --iterations 65", 2, "past the limit"),
        ("fit shapes.png --rule F=FF", 2, "need --family lsystem"),
        ("fit blank.png --family julia", 1, "blank"),
        ("fit blank.png --family curve", 1, "blank"),
        ("fit blank.png --family lsystem", 1, "blank"),
        ("convert set.flame.ron -o set.svg", 1, "no curve or L-system"),
        ("convert set.flame.ron -o set.flame", 1, "flam3 has no julia"),
    ] {
        let output = folder.command(line).output().unwrap();
        assert!(
            output.status.code() == Some(code) && said(&output).contains(cause),
            "{line}: {}",
            said(&output)
        );
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
}

#[test]
fn figures_of_one_form_blend_and_any_others_fade() {
    let one = |flame: Flame| Artwork::new(Composition::new(UVec2::splat(48)), [flame]);
    let middle = |keys: [Flame; 2]| {
        Morph::new(keys.map(one), Motion::ONCE, &Variations::default()).unwrap().sample_unchecked(0.5)
    };
    let sets = middle([Vec2::new(-0.8, 0.2), Vec2::new(0.2, 0.6)].map(|c| JuliaSet::new(c).into()));
    assert!(
        matches!(&sets.flames[..], [Flame { figure: Some(Figure::Julia(set)), .. }] if set.c.distance(Vec2::new(-0.3, 0.4)) < 1e-5)
    );
    let systems = middle([20.0, 40.0].map(|angle| LSystem::new("F", ["F=F[+F]F"], angle, 3).unwrap().into()));
    assert!(
        matches!(&systems.flames[0].figure, Some(Figure::LSystem(system)) if (system.angle - 30.0).abs() < 1e-3)
    );
    let mut app = app(Backend::Cpu);
    for keys in [
        [given(3, 1), SimilarCurve::koch().into()],
        [SimilarCurve::koch().into(), SimilarCurve::arrowhead().into()],
    ] {
        let faded = middle(keys);
        let pen = faded.flames.iter().find_map(|flame| flame.figure.as_ref()?.pen()).unwrap();
        assert_eq!((faded.flames.len(), pen.color.alpha), (2, 0.5));
        assert!(draw(&mut app, faded).iter().any(|&level| level > 20));
    }
}

#[test]
fn a_curve_of_any_depth_is_the_same_in_a_corner_of_itself() {
    let koch = |depth: u32, magnification: f32| {
        let mut curve = SimilarCurve::koch();
        (curve.depth, curve.pen.width) = (depth, 0.02);
        curve.placement.scale *= magnification;
        // The curve's next part would come in at the right.
        curve.placement.position.x = -0.7;
        Artwork::new(Composition::new(UVec2::splat(160)), [curve.into()])
    };
    for backend in BACKENDS {
        let mut app = app(backend);
        let [traced, deep] = [koch(7, 1.0), koch(40, 3.0_f32.powi(6))].map(|artwork| draw(&mut app, artwork));
        assert!(
            traced.iter().filter(|&&level| level > 128).count() > 1000 && psnr(&traced, &deep, 160) > 38.0,
            "{backend:?}"
        );
    }
}
