//! Other programs' files: their animations, their colours, and formats other than flam3's XML.
//!
//! A picture `*.right.png` was drawn by JWildfire if its name starts with `jwf-`, and else by flam3.

use fractal_flames_engine::{FileKind, Flame, FlameFile, Generator, Morph, Motion, Variation, Variations};
use image::RgbImage;

use crate::BACKEND;
use crate::folder::{Folder, said};
use crate::math::curve::EaseFunction;
use crate::math::{Affine2, Vec3, vec2, vec3};
use crate::pixels::psnr;

const THREE_XFORMS: &str = r#"<xform weight="1" linear="1" coefs="0.5 0 0 0.5 -0.5 0"/>
    <xform weight="1" linear="1" coefs="0.5 0 0 0.5 0.5 0"/><xform weight="1" linear="1" coefs="0.5 0 0 0.5 0 0.5"/>"#;

fn case(name: &str) -> String {
    std::fs::read_to_string(crate::repository().join("tests/fixtures/cases").join(name)).unwrap()
}

fn right(name: &str) -> RgbImage {
    let path = crate::repository().join(format!("tests/fixtures/cases/{name}.right.png"));
    image::open(path).unwrap().into_rgb8()
}

fn open(text: &str) -> FlameFile {
    FlameFile::from_bytes(text.as_bytes()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    FlameFile::from_bytes(bytes.as_ref()).unwrap_err().to_string()
}

/// Runs a command that must succeed with no warning.
fn run(folder: &Folder, line: &str) {
    let output = folder.command(&format!("{line} --backend {BACKEND}")).output().unwrap();
    assert!(output.status.success() && !said(&output).contains("warning"), "{line}: {}", said(&output));
}

fn rendered(folder: &Folder, file_and_flags: &str) -> RgbImage {
    run(folder, &format!("render {file_and_flags} -o out.png"));
    folder.picture("out.png").into_rgb8()
}

fn frame(folder: &Folder, number: usize) -> RgbImage {
    folder.picture(&format!("video/frame-{number:06}.png")).into_rgb8()
}

#[track_caller]
fn assert_alike(found: &RgbImage, expected: &RgbImage, least: f64) {
    let score = psnr(found, expected, expected.width() / 2);
    assert!(score >= least, "{score} dB");
}

/// The first and last column and row that are clearly not black.
fn bounds(picture: &RgbImage) -> [u32; 4] {
    let lit = || picture.enumerate_pixels().filter(|(.., pixel)| pixel.0.iter().any(|&channel| channel > 40));
    let (columns, rows) = (|| lit().map(|(x, ..)| x), || lit().map(|(_, y, _)| y));
    [columns().min(), columns().max(), rows().min(), rows().max()].map(Option::unwrap)
}

fn width(picture: &RgbImage) -> u32 {
    let [left, right, ..] = bounds(picture);
    right - left + 1
}

#[test]
fn the_keyframes_of_one_file_are_blended_as_by_flam3_animate() {
    for name in ["palette-hsv", "keyframe-order"] {
        let folder = Folder::with_cases(&[&format!("{name}.flame")]);
        run(&folder, &format!("animate {name}.flame --frames 5 --ease linear --blur 0 -o video"));
        assert_alike(&frame(&folder, 2), &right(&format!("{name}.frame2")), 40.0);
    }
}

#[test]
fn the_keyframes_of_two_files_are_paired_by_likeness() {
    let folder = Folder::with_cases(&["keyframe-order.flame"]);
    std::fs::copy(folder.path("keyframe-order.flame"), folder.path("other.flame")).unwrap();
    std::fs::write(folder.path("untimed.flame"), case("keyframe-order.flame").replace("time=", "moment="))
        .unwrap();
    let middle = |files: &str| {
        run(&folder, &format!("animate {files} --frames 3 --blur 0 -o video"));
        frame(&folder, 1)
    };
    assert!(middle("keyframe-order.flame#0 other.flame#1") == middle("untimed.flame"));
    assert!(middle("keyframe-order.flame#0 keyframe-order.flame#1") != middle("untimed.flame"));
}

/// The flame a quarter of the way from a red keyframe to a blue one, of which each has these attributes.
fn at_a_quarter(attributes: [&str; 2], xforms: [&str; 2]) -> Flame {
    let flame = |index: usize, color: &str| {
        let palette = format!(r#"<palette count="256" format="RGB">{}</palette>"#, color.repeat(256));
        format!("<flame {}>{}{palette}</flame>", attributes[index], xforms[index])
    };
    let keys = open(&(flame(0, "FF0000") + &flame(1, "0000FF"))).artworks;
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    Morph::new(keys, motion, &Variations::default()).unwrap().frame(1, 5, 0.0).0.flames.remove(0)
}

#[test]
fn each_palette_interpolation_follows_flam3s_formula() {
    for (attributes, first, last) in [
        // The hue goes from 0 to 240°, or from 360°.
        (r#"palette_interpolation="hsv""#, [1.0, 1.0, 0.0], [1.0, 1.0, 0.0]),
        (r#"palette_interpolation="hsv_circular""#, [1.0, 0.0, 0.5], [1.0, 0.0, 0.5]),
        (r#"time="0""#, [1.0, 0.0, 0.5], [1.0, 0.0, 0.5]),
        (r#"time="0" hsv_rgb_palette_blend="0.5""#, [0.875, 0.0, 0.375], [0.875, 0.0, 0.375]),
        (r#"palette_interpolation="rgb""#, [0.75, 0.0, 0.25], [0.75, 0.0, 0.25]),
        (r#"palette_interpolation="sweep""#, [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]),
    ] {
        let colors = at_a_quarter([attributes, r#"time="1""#], [THREE_XFORMS; 2]).palette.unwrap().colors;
        for (found, expected) in [(colors[191], first), (colors[192], last)] {
            assert!(Vec3::from(found).abs_diff_eq(expected.into(), 1e-4), "{attributes}: {found:?}");
        }
    }
}

#[test]
fn an_animation_may_blend_affines_number_by_number_and_fades_pre_blur_by_its_weight() {
    let xforms = [
        r#"<xform weight="1" linear="1" coefs="1 0 0 1 0 0"/>"#,
        r#"<xform weight="1" linear="1" pre_blur="1" coefs="0 1 -1 0 0 0"/>"#,
    ];
    let flame = at_a_quarter([r#"time="0" interpolation_type="linear""#, r#"time="1""#], xforms);
    let [generator] = flame.generators.as_slice() else { panic!("{:?}", flame.generators) };
    assert!(generator.affine.x_axis.abs_diff_eq(vec2(0.75, 0.25), 1e-6));
    assert!(generator.variations.contains(&Variation::new("pre_blur", 0.25)));
}

#[test]
fn a_motion_curve_is_played_at_any_size() {
    let folder = Folder::with_cases(&["jwf-motion-curve.flame"]);
    run(&folder, "animate jwf-motion-curve.flame --blur 0 -o video");
    assert_alike(&frame(&folder, 8), &right("jwf-motion-curve.frame8"), 35.0);
    assert!(!folder.path("video/frame-000009.png").exists());
    std::fs::remove_dir_all(folder.path("video")).unwrap();
    // The triangle is 1.8 wide, at 42 pixels a unit. Filters add a few pixels.
    run(&folder, "animate jwf-motion-curve.flame --frames 3 --size 192 --quality 20 --blur 0 -o video");
    for (number, zoom) in [0.4, 0.7, 1.0].into_iter().enumerate() {
        let excess = width(&frame(&folder, number)) as f32 - 2.0 * 1.8 * 42.0 * zoom;
        assert!((0.0..6.0).contains(&excess), "frame {number}: {excess}");
    }
}

#[test]
fn a_bezier_curve_ends_at_its_last_point() {
    let folder = Folder::with_cases(&["jwf-bezier-at-key.flame"]);
    assert_alike(&rendered(&folder, "jwf-bezier-at-key.flame"), &right("jwf-motion-curve.frame8"), 35.0);
}

#[test]
fn curves_of_affines_variations_the_camera_and_the_tone_move_as_in_jwildfire() {
    let folder = Folder::with_cases(&["jwf-many-curves.flame"]);
    assert_alike(&rendered(&folder, "jwf-many-curves.flame"), &right("jwf-many-curves"), 40.0);
    folder.run("convert jwf-many-curves.flame -o kept.flame.ron");
    run(&folder, "animate kept.flame.ron --blur 0 --shard 24/31 -o video");
    assert_alike(&frame(&folder, 24), &right("jwf-many-curves.frame24"), 40.0);
}

#[test]
fn an_export_leaves_the_turns_of_curves_to_its_reader() {
    let mut file = open(&case("jwf-many-curves.flame"));
    let xml = file.to_flam3().unwrap().0;
    assert!(xml.contains(r#"coefs="0.5 0 0 0.5 0.1 -0.45""#), "{xml}");
    assert_eq!(open(&xml).artworks, file.artworks);
    let edited = Affine2::from_cols_array(&[0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
    file.artworks[0].flames[0].generators[2].affine = edited;
    assert!(
        open(&file.to_flam3().unwrap().0).artworks[0].flames[0].generators[2]
            .affine
            .abs_diff_eq(edited, 1e-6)
    );
}

#[test]
fn curves_among_other_keyframes_rest_with_a_warning() {
    let keys = open(&case("jwf-many-curves.flame").repeat(2)).artworks;
    let morph = Morph::new(keys.clone(), Motion::ONCE, &Variations::default()).unwrap();
    assert!(morph.warnings()[0].starts_with("keyframe 0: its motion curves are not played"));
    assert_eq!(morph.frame(0, 2, 0.0).0, keys[0]);
}

#[test]
fn colour_by_distance_is_jwildfires() {
    let folder = Folder::with_cases(&["jwf-distance.flame", "jwf-distance-rules.flame"]);
    rendered(&folder, "jwf-distance.flame");
    for index in 0..4 {
        let picture = rendered(&folder, &format!("jwf-distance-rules.flame --index {index}"));
        assert_alike(&picture, &right(&format!("jwf-distance-rules.{index}")), 45.0);
    }
    let file = open(&case("jwf-distance-rules.flame"));
    assert_eq!(open(&file.to_flam3().unwrap().0).artworks, file.artworks);
}

#[test]
fn a_saved_colour_by_distance_wraps_round_the_palette() {
    let folder = Folder::new();
    std::fs::copy(
        crate::repository().join("tests/fixtures/distance-1.flame.ron"),
        folder.path("a.flame.ron"),
    )
    .unwrap();
    let picture = rendered(&folder, "a.flame.ron");
    let is_lit = |x: u32| picture.get_pixel(x, 16).0.map(|channel| channel > 100);
    assert_eq!([is_lit(8), is_lit(24)], [[true, false, false], [false, true, false]]);
}

#[test]
fn a_colour_by_distance_that_was_only_kept_is_drawn_unless_its_neighbours_are_in_doubt() {
    let saved = |speed: f32| {
        open(&format!(
            r#"(version: 1, compositions: [(composition: (), flames: [(palette: (colors: [(0, 0, 0), (1, 1, 1)]),
            generators: [(palette_speed: {speed}),
            (foreign: (attributes: [("color_type", "DISTANCE")], unsupported: ["DISTANCE colouring"]))])])])"#
        ))
    };
    assert_eq!(saved(0.5).artworks[0].flames[0].generators[1].distance_color, Some(1.0));
    assert!(saved(0.0).warnings[0].ends_with("not drawn: DISTANCE colouring"));
}

#[test]
fn of_nine_variations_only_the_one_that_runs_a_flame_is_not_drawn() {
    let file = open(&case("missing-variations.flame"));
    let [warning] = file.warnings.as_slice() else { panic!("{:?}", file.warnings) };
    assert!(warning.contains("not drawn: subflame_wf (it runs a second flame"), "{warning}");
    for flame in file.artworks.iter().map(|artwork| &artwork.flames[0]).filter(|it| it.name != "subflame_wf")
    {
        assert_eq!(flame.generators[3].variations, [Variation::new(&flame.name, 0.5)]);
    }
}

/// A picture's part within its [`bounds`], as white on black, 48 pixels on a side.
fn silhouette(picture: &RgbImage) -> RgbImage {
    let [left, right, top, bottom] = bounds(picture);
    let mut part =
        image::imageops::crop_imm(picture, left, top, right - left + 1, bottom - top + 1).to_image();
    part.pixels_mut()
        .for_each(|pixel| pixel.0 = [if pixel.0.iter().any(|&channel| channel > 40) { 255 } else { 0 }; 3]);
    image::imageops::resize(&part, 48, 48, image::imageops::FilterType::Triangle)
}

#[test]
fn fractints_and_chaoticas_files_give_flam3s_triangle() {
    let (folder, right) = (Folder::with_cases(&["three-maps.ifs", "three-maps.chaos"]), right("three-maps"));
    let framed = rendered(&folder, "three-maps.ifs --size 96");
    let [left, last, ..] = bounds(&framed);
    assert!((2..10).contains(&left) && (86..94).contains(&last), "{left} to {last}");
    assert_alike(&silhouette(&framed), &silhouette(&right), 17.0);
    folder.run(&format!("render three-maps.chaos -o out.png --backend {BACKEND}"));
    let (with_camera, warnings) =
        (folder.picture("out.png").into_rgb8(), open(&case("three-maps.chaos")).warnings);
    assert!(matches!(&warnings[..], [only] if only.contains("y up")), "{warnings:?}");
    assert!(bounds(&with_camera).iter().zip(bounds(&right)).all(|(ours, theirs)| ours.abs_diff(theirs) <= 1));
    assert_alike(&silhouette(&with_camera), &silhouette(&right), 17.0);
    for name in ["three-maps.ifs", "three-maps.chaos"] {
        std::fs::copy(folder.path(name), folder.path("nameless")).unwrap();
        assert_eq!(FileKind::of(folder.path("nameless")), Some(FileKind::Flames));
        assert!(open(&case("keyframe-order.flame")).add_to(folder.path(name)).is_err());
        assert_eq!(folder.read(name), case(name).as_bytes());
    }
}

#[test]
fn an_ifs_may_lack_chances_ignore_lines_and_have_damaged_entries() {
    let file = open(
        "; {\ncomment { 1 }\nareas\n{ 0.5, 0.1, 0, 0.5, 1, 2\n.75 0 0 -1e0 0 0 }\nshort { 1 2 3 }\n\
        grows { 2 0 0 2 1 0 1 }\nstream { .5 0 0 .5 0 0 .25 .5 0\n0 .5 1 0 .75 }",
    );
    let [areas, stream] = [0, 1].map(|index| &file.artworks[index].flames[0]);
    assert_eq!((areas.name.as_str(), stream.name.as_str()), ("areas", "stream"));
    assert!(areas.generators[0].affine.transform_point2(vec2(0.0, 1.0)).abs_diff_eq(vec2(1.1, 2.5), 1e-6));
    assert!([areas, stream].iter().all(|flame| flame.generators.iter().map(|it| it.weight).eq([0.25, 0.75])));
    assert!(file.warnings[0].contains("\"short\": line 6: a map has 6 numbers"), "{:?}", file.warnings);
    assert!(file.warnings[1].contains("\"grows\": line 7: its maps do not shrink"), "{:?}", file.warnings);
    assert!(refusal("a {\n.5 0 0 .5 0 0 1").starts_with("line 1: the file is cut off"));
    assert!(refusal("a {\n.5 0 0 .5 0 x 1 }").starts_with("line 2: \"x\" is not a finite number"));
}

#[test]
fn any_map_of_a_3d_ifs_becomes_a_generator() {
    let through = |[xy, yz, zx]: [Affine2; 3], point: Vec3| {
        let [x, y] = xy.transform_point2(point.truncate()).to_array();
        let [y, z] = yz.transform_point2(vec2(y, point.z)).to_array();
        let [x, z] = zx.transform_point2(vec2(x, z)).to_array();
        vec3(x, y, z)
    };
    for rows in [
        [[0.1, -0.2, 0.3], [0.4, 0.1, -0.1], [-0.2, 0.3, 0.2]],
        [[0.0; 3], [0.0, 0.18, 0.0], [0.0; 3]],
        [[0.0, 0.0, 0.5], [0.0, 0.0, 0.2], [0.0, 0.0, 0.1]],
        [[0.5, 0.0, 0.0], [0.0, 0.0, 0.5], [0.0, 0.5, 0.0]],
    ] {
        let numbers: String = rows.as_flattened().iter().map(|number: &f32| format!("{number} ")).collect();
        let file = open(&format!("a (3D) {{ {numbers} 1 2 3 1 }}"));
        let Generator { affine, post, depth_affines: depth, .. } = file.artworks[0].flames[0].generators[0];
        let point = vec3(0.3, -0.7, 1.1);
        let found =
            through([post, depth.yz_post, depth.zx_post], through([affine, depth.yz, depth.zx], point));
        let expected = Vec3::from(rows.map(|row| point.dot(row.into()))) + vec3(1.0, 2.0, 3.0);
        assert!(found.abs_diff_eq(expected, 1e-5), "{rows:?}: {found}");
    }
}

#[test]
fn each_part_of_a_chaotica_file_is_read_or_named() {
    let file = open(&case("every-part.chaos"));
    let (size, whole) = (file.artworks[0].composition.size, &file.artworks[0].flames[0]);
    assert_eq!(size.to_array(), [64, 32]);
    assert!(whole.final_affine.transform_point2(vec2(2.5, -0.25)).abs_diff_eq(vec2(1.0, 0.0), 1e-6));
    let generator = &whole.generators[0];
    assert_eq!(generator.affine.to_cols_array(), [0.0, 0.5, -0.25, 0.0, 1.0, 2.0]);
    assert_eq!(generator.post, Affine2::from_translation(vec2(0.5, 0.0)));
    assert_eq!((generator.weight, generator.palette_position, generator.palette_speed), (2.0, 0.25, 0.75));
    assert!((generator.opacity - 0.5).abs() < 1e-6 && generator.transitions == [3.0]);
    let expected = [
        ("pre_mobius", 1.0, "re_d", 3.0),
        ("julian", 0.5, "power", 3.0),
        ("julian", 0.25, "power", 5.0),
        ("post_smartcrop", 1.0, "power", 6.0),
    ];
    assert_eq!(generator.variations.len(), expected.len());
    for (used, (name, weight, parameter, value)) in generator.variations.iter().zip(expected) {
        assert_eq!((used.name.as_str(), used.weight, used.parameters[parameter]), (name, weight, value));
    }
    assert_eq!(whole.final_generator.as_ref().unwrap().variations[0].weight, 0.5);
    let colors = &whole.palette.as_ref().unwrap().colors;
    assert_eq!([colors[0], colors[255]], [[1.0, 0.0, 0.0], [0.0, 1.0, 1.0]]);

    let [skipped, _which_way_up, undrawn] = file.warnings.as_slice() else { panic!("{:?}", file.warnings) };
    assert!(skipped.starts_with("skipped the damaged flame \"damaged\": line 44: \"opacity\""), "{skipped}");
    let missing = "animation curves, image_shader, layer weights, response curves, wobble";
    assert_eq!(*undrawn, format!("flame 1 \"not whole\": kept but not drawn: {missing}"));
    assert_eq!(file.artworks[1].flames[0].generators[0].variations, [Variation::new("blur", 0.5)]);
}

#[test]
fn another_programs_file_is_named_beside_what_we_open() {
    let folder = Folder::with_cases(&["other-program.json"]);
    let message = said(&folder.command("render other-program.json").output().unwrap());
    assert!(message.starts_with("error: other-program.json: this is JSON, not a flame file"), "{message}");
    assert!([".flame.ron", ".flam3", ".chaos", ".ifs", "PNG"].iter().all(|kind| message.contains(kind)));
    for (bytes, what) in [
        (&b"[{\"a\": 1}]"[..], "JSON"),
        (b"<?xml version=\"1.0\"?>\n<html><body/></html>", "XML whose root is <html>"),
        (b"<svg></svg>", "an SVG"),
        (b"Mine {\nfractal:\n title=\"a\"\ngradient:\n}", "Ultra Fractal's parameters"),
        (b"mine { reset=2004 type=mandel }", "Fractint's parameters"),
        (b"Koch {\n Angle 6\n Axiom F\n}", "Fractint's L-systems"),
        (b"Fire {\ngradient:\n index=0 color=255\n}", "a palette file"),
        (b"PK\x03\x04\0\0", "a ZIP archive"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "a JPEG picture"),
        (b"Dear Ada,\nhello", "text that starts with \"Dear Ada,\""),
        (b"\x01\x02\x03\0\0\x04\x05", "binary data"),
    ] {
        assert!(refusal(bytes).starts_with(&format!("this is {what}")), "{}", refusal(bytes));
    }
}

#[test]
fn an_optional_value_is_read_with_or_without_some() {
    let file =
        |fields: &str| format!("(version: 1, compositions: [(composition: (), flames: [({fields})])])");
    let ours =
        open(&file(r#"name: "Some((a: 1))", camera: (yaw: 1), tone: Flam3(gamma: 2), final_generator: ()"#));
    for fields in [
        "camera: Some((yaw: 1)), tone: Flam3((gamma: 2)), final_generator: Some(())",
        "camera: Some(yaw: 1), tone: Flam3((gamma: 2,),), final_generator: ()",
        "camera: Some ( /* ) */ FlameCamera(yaw: 1), // (\n), tone: Flam3(gamma: 2), final_generator: Some()",
    ] {
        assert_eq!(open(&file(&format!(r#"name: "Some((a: 1))", {fields}"#))), ours, "{fields}");
    }
    let message = refusal(file("camera: Some((\nyawn: 1))"));
    assert!(message.starts_with("line 2: ") && message.contains("yawn"), "{message}");
}

#[test]
fn a_picture_that_has_the_size_of_an_stl_is_a_picture() {
    // A binary STL has its number of triangles at byte 80, and then 50 bytes for each.
    let (folder, mut bytes) = (Folder::new(), [0; 119]);
    for (start, kind) in [(&b"\x89PNG\r\n\x1a\n"[..], FileKind::Picture), (b"BMW door", FileKind::Mesh)] {
        bytes[..start.len()].copy_from_slice(start);
        std::fs::write(folder.path("a"), bytes).unwrap();
        assert_eq!(FileKind::of(folder.path("a")), Some(kind));
    }
}
