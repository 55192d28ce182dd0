//! Import and export of flam3's XML. Expected values come from the format's formulas.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::{Affine2, Mat2, UVec2, Vec2, Vec3, vec2};
use fractal_flames_engine::{
    Artwork, Composition, Flam3Tone, Flame, FlameFile, Generator, Tone, Variation, Variations,
};

const XFORM: &str = r#"<xform weight="1" linear="1"/>"#;
const RED: &str = r#"<color index="0" rgb="255 0 0"/>"#;

fn xml(attributes: &str, children: &str) -> String {
    format!("<flame {attributes}>{RED}{children}</flame>\n")
}

/// Also proves that the file survives export, and that what is exported is well-formed.
fn open(text: impl AsRef<[u8]>) -> FlameFile {
    let file = FlameFile::from_bytes(text.as_ref()).unwrap();
    assert_eq!(exported(file.artworks.clone()).0, file.artworks);
    file
}

fn exported(artworks: impl IntoIterator<Item = Artwork>) -> (Vec<Artwork>, Vec<String>) {
    let (text, notes) = FlameFile::new(artworks).to_flam3().unwrap();
    let mut reader = quick_xml::Reader::from_str(&text);
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(tag) | quick_xml::events::Event::Empty(tag) => {
                for attribute in tag.attributes().map(Result::unwrap) {
                    assert!(
                        attribute.key.0.iter().all(|&c| c.is_ascii_alphanumeric() || b"_-.".contains(&c))
                    );
                    attribute.unescape_value().unwrap();
                }
            }
            quick_xml::events::Event::Eof => break,
            _ => {}
        }
    }
    (FlameFile::from_bytes(text.as_bytes()).unwrap().artworks, notes)
}

fn flame(attributes: &str, children: &str) -> Flame {
    open(xml(attributes, children)).artworks.remove(0).flames.remove(0)
}

fn through_export(flame: Flame) -> (Flame, Vec<String>) {
    let (mut artworks, notes) = exported([Artwork::new(Composition::new(UVec2::splat(100)), [flame])]);
    (artworks.remove(0).flames.remove(0), notes)
}

fn colors(children: &str) -> Vec<[f32; 3]> {
    open(format!("<flame>{children}</flame>")).artworks.remove(0).flames.remove(0).palette.unwrap().colors
}

fn refusal(text: &str) -> String {
    FlameFile::from_bytes(text.as_bytes()).unwrap_err().to_string()
}

fn tone(flame: &Flame) -> &Flam3Tone {
    let Tone::Flam3(tone) = &flame.tone else { panic!("not flam3's tone") };
    tone
}

/// flam3's level before gamma, at a share of the samples per unit of picture area.
fn level(flame: &Flame, density: f32) -> f32 {
    let (tone, area) = (tone(flame), flame.final_affine.matrix2.determinant().abs());
    tone.brightness * tone.contrast * 268.0 / 256.0 * (density * area / tone.contrast).ln_1p()
}

#[track_caller]
fn near(found: f32, expected: f32) {
    assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
}

#[test]
fn missing_attributes_have_flam3s_defaults() {
    let artwork = open(xml("", "<xform/><xform/>")).artworks.remove(0);
    assert_eq!(artwork.composition, Composition::new(UVec2::splat(100)).with_quality(1.0));
    let flame = &artwork.flames[0];
    assert_eq!((tone(flame).gamma, tone(flame).brightness, tone(flame).estimator_radius), (4.0, 4.0, 9.0));
    assert_eq!(flame.final_affine, Affine2::IDENTITY);
    let second = &flame.generators[1];
    assert_eq!((second.weight, second.palette_position, second.palette_speed), (0.0, 1.0, 0.5));
    assert!(second.variations.is_empty());
}

#[test]
fn the_camera_centres_then_turns_then_zooms() {
    let camera = r#"size="400 200" center="1 2" scale="25" zoom="1" rotate="90" quality="10""#;
    let artwork = open(xml(camera, XFORM)).artworks.remove(0);
    // One unit right of the centre is 50 pixels below it, of the 200 in a unit of picture space.
    let point = artwork.flames[0].final_affine.transform_point2(vec2(2.0, 2.0));
    assert!(point.abs_diff_eq(vec2(0.0, 0.25), 1e-6));
    assert_eq!(artwork.composition.quality, 40.0);
}

#[test]
fn coefs_are_listed_by_column() {
    let flame = flame("", r#"<xform coefs="1 2 3 4 5 6" post="0 1 1 0 0 0" chaos="0 7 "/>"#);
    assert_eq!(flame.generators[0].affine.transform_point2(vec2(10.0, 100.0)), vec2(315.0, 426.0));
    assert_eq!(flame.generators[0].post.transform_point2(Vec2::X), Vec2::Y);
    assert_eq!(flame.generators[0].transitions, [0.0]);
}

#[test]
fn opacity_follows_the_program_that_wrote_it() {
    let children = r#"<xform opacity="0.5"/><xform plotmode="off"/><finalxform opacity="0.5"/>"#;
    for (version, expected, last) in
        [("", 0.1, 0.5), ("Apophysis 7x", 0.5, 1.0), ("EMBER-WIN-1.0", 0.5, 0.5), ("JWildfire V8", 0.5, 1.0)]
    {
        let flame = flame(&format!(r#"version="{version}""#), children);
        near(flame.generators[0].opacity, expected);
        assert_eq!(flame.generators[1].opacity, 0.0);
        assert_eq!(flame.final_generator.unwrap().opacity, last);
    }
}

#[test]
fn a_solo_xform_hides_the_others_until_one_is_edited() {
    let mut flame = flame(r#"soloxform="1""#, &XFORM.repeat(3));
    let opacities = |flame: &Flame| flame.generators.iter().map(|one| one.opacity).collect::<Vec<_>>();
    assert_eq!(opacities(&flame), [0.0, 1.0, 0.0]);
    flame.generators[0].opacity = 0.3;
    assert_eq!(opacities(&through_export(flame).0), [0.3, 1.0, 0.0]);
}

#[test]
fn the_later_of_symmetry_and_color_speed_wins() {
    let flame =
        flame("", r#"<xform color_speed="1" symmetry="0.5"/><xform symmetry="0.5" color_speed="1"/>"#);
    assert_eq!([0, 1].map(|index| flame.generators[index].palette_speed), [0.25, 1.0]);
}

#[test]
fn a_symmetry_element_adds_a_mirror_and_turns_in_its_place() {
    let flame = flame("", &format!(r#"<symmetry kind="-4"/>{XFORM}"#));
    let images: Vec<_> =
        flame.generators.iter().map(|one| one.affine.transform_point2(vec2(1.0, 2.0))).collect();
    assert_eq!(images, [[-1.0, 2.0], [-2.0, 1.0], [-1.0, -2.0], [2.0, -1.0], [1.0, 2.0]].map(Vec2::from));
    let colors: Vec<_> =
        flame.generators[..4].iter().map(|one| (one.palette_position, one.palette_speed)).collect();
    assert_eq!(colors, [(1.0, 0.0), (0.0, 0.0), (0.5, 0.0), (1.0, 0.0)]);
}

#[test]
fn variations_are_read_by_name_by_number_and_repeated() {
    let children = r#"<xform linear="0" julian="1" julian_power="3" julian#1#="2" julian#1#_dist="4"/>
        <xform linear="1" var1="2"/><xform var="0.5 0 0.25"/>"#;
    let flame = flame("", children);
    let julian = [
        Variation::new("julian", 1.0).with_parameter("power", 3.0),
        Variation::new("julian", 2.0).with_parameter("dist", 4.0),
    ];
    assert_eq!(flame.generators[0].variations, julian);
    assert_eq!(flame.generators[1].variations, [Variation::new("spherical", 1.0)]);
    assert_eq!(
        flame.generators[2].variations,
        [Variation::new("linear", 0.5), Variation::new("spherical", 0.25)]
    );
    assert!(flame.unsupported().is_empty());
}

#[test]
fn a_registered_variation_is_read_with_its_parameters_other_names() {
    let mut variations = Variations::default();
    let source =
        "override re_a: f32 = 0.0; fn variation(p: vec2f, weight: f32) -> vec2f { return re_a * p; }";
    variations.add("mobius", source).unwrap();
    let text = xml("", r#"<xform mobius="1" Re_A="2"/>"#);
    let mut file = FlameFile::from_bytes_with(text.as_bytes(), &variations).unwrap();
    let used = &mut file.artworks[0].flames[0].generators[0].variations[0];
    assert_eq!(*used, Variation::new("mobius", 1.0).with_parameter("re_a", 2.0));
    used.parameters.insert("re_a".into(), 3.0);
    assert!(file.to_flam3().unwrap().0.contains(r#" Re_A="3""#));
}

#[test]
fn what_would_change_the_picture_is_named_and_all_goes_back() {
    let attributes = r#"name="Odd" nick="me" cam_pitch="0.3" cam_yaw="0" red_curve="0 0 0.5 0.6 1 1""#;
    let children = r#"<xform weight="1" linear="1" wobble="1" wobble_line width="2" unused="0" unused_size="3" animate="1">
        <motion motion_frequency="1" linear="0.1"/></xform>
        <finalxform linear="1"/><finalxform disc="1"/><edit by="a &amp; b">first<edit/></edit>"#;
    let file = open(xml(attributes, children));
    let expected = "flame 0 \"Odd\": kept but not drawn: curves, wobble";
    assert_eq!(file.warnings, [expected]);
    assert_eq!(file.artworks[0].flames[0].variation_names(), ["disc", "linear"]);
    let (text, _) = file.to_flam3().unwrap();
    for kept in ["nick=\"me\"", "wobble=\"1\"", "unused_size=\"3\"", "<motion ", "disc=\"1\"", "b\">first"] {
        assert!(text.contains(kept), "{kept} is not in {text}");
    }
    // flam3 refuses a flame that has two of its own.
    assert_eq!(text.split_once("<further_finals>").unwrap().0.matches("<finalxform").count(), 1);
}

#[test]
fn settings_that_do_nothing_get_no_warning() {
    let attributes = r#"cam_pitch="0.0" curves="0 0 1 0.5 0.5 1 " mixer_mode="OFF" temporal_samples="1.0""#;
    let file =
        open(xml(attributes, r#"<xform linear="1" linear_fx_priority="0" var_color="1" mod_hue="0.0"/>"#));
    assert!(file.warnings.is_empty(), "{:?}", file.warnings);
    assert!(file.to_flam3().unwrap().0.contains(r#"temporal_samples="1""#));
}

#[test]
fn every_spelling_of_a_palette_is_read() {
    let hex = |count, entry: &str| {
        format!(r#"<palette count="{count}" format="RGB">{}</palette>"#, entry.repeat(count))
    };
    assert_eq!(colors(&hex(256, "FF3300\r\n")), [[1.0, 0.2, 0.0]; 256]);
    assert_eq!(colors(&hex(1024, "ff3300")), [[1.0, 0.2, 0.0]; 1024]);
    assert_eq!(
        colors(&format!(r#"<colors count="256" data="{}"/>"#, "00FF3300".repeat(256))),
        [[1.0, 0.2, 0.0]; 256]
    );
    assert_eq!(colors(""), [[0.0; 3]; 256]);
}

#[test]
fn a_palette_has_straight_alpha_however_it_is_spelled() {
    // flam3 takes hexadecimal colours to be premultiplied, and premultiplies the others itself.
    for children in [
        r#"<color index="0" rgba="255 0 0 51"/>"#.into(),
        r#"<color index="0" rgb="255 0 0" a="51"/>"#.into(),
        format!(r#"<palette count="256" format="RGBA">{}</palette>"#, "33000033".repeat(256)),
    ] {
        let palette =
            open(format!("<flame>{children}</flame>")).artworks.remove(0).flames.remove(0).palette.unwrap();
        assert_eq!((palette.colors, palette.alphas), (vec![[1.0, 0.0, 0.0]; 256], vec![0.2; 256]));
    }
    assert!(open(r#"<flame><color index="0" rgba="255 0 0 0"/></flame>"#).warnings[0].contains("invisible"));
}

#[test]
fn gaps_in_a_palette_are_filled_round_its_ends() {
    let colors = colors(r#"<color index="64" rgb="0 0 0"/><color index="192" rgb="255 0 0"/>"#);
    assert_eq!([0, 64, 96, 192, 224].map(|index| colors[index][0]), [0.5, 0.0, 0.25, 1.0, 0.75]);
}

#[test]
fn a_numbered_palette_that_cannot_be_had_is_white_with_a_warning() {
    let file = open(r#"<flame palette="123456"/>"#);
    assert!(file.warnings[0].contains("palette 123456 is missing"));
    assert_eq!(file.artworks[0].flames[0].palette.as_ref().unwrap().colors, [[1.0; 3]; 256]);
}

#[test]
fn layers_stay_one_artwork() {
    let layer = format!(r#"<layer weight="1.0">{XFORM}{RED}</layer>"#);
    let file = open(
        format!(
            r#"<jwf-flame version="JWildfire V7" size="100 100" cam_zoom="2">{layer}{layer}</jwf-flame>"#
        )
        .repeat(2),
    );
    assert_eq!(file.artworks.iter().map(|artwork| artwork.flames.len()).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(file.artworks[0].flames[1].final_affine, Affine2::from_scale(Vec2::splat(2.0)));
}

#[test]
fn any_root_or_none_opens() {
    let one = xml("", XFORM);
    for wrapped in ["@@", "<?xml version=\"1.0\"?><a><b>@</b>@</a>", "@@</Flames>", "Try: @<!-- @ -->@"] {
        let file = open(wrapped.replace('@', &one));
        assert_eq!((file.artworks.len(), file.warnings.len()), (2, 0), "{wrapped}");
    }
}

#[test]
fn every_encoding_gives_the_same_name() {
    let text = xml("name=\"Été\"\r\n", XFORM);
    let marked = format!("\u{feff}{text}");
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin = text.chars().map(|character| character as u8).collect();
    for bytes in [marked.into_bytes(), little, big, latin] {
        assert_eq!(open(bytes).artworks[0].flames[0].name, "Été");
    }
}

#[test]
fn a_name_survives_as_text() {
    let mut flame = flame(r#"name="R&D &#233;" a_x0041_b="1" c_x005F_x0041_="2" (d&e)="3""#, XFORM);
    assert_eq!(flame.name, "R&D é");
    flame.name = "\"><flame a='1'/> &amp; \n".into();
    assert_eq!(through_export(flame.clone()).0, flame);
}

#[test]
fn a_damaged_flame_is_skipped_with_its_line() {
    let good = xml("", XFORM);
    for damage in [
        r#"<xform coefs="1 0 0"/>"#,
        r#"<xform weight="-1"/>"#,
        r#"<xform linear="nan"/>"#,
        r#"<xform weight="1/>"#,
        r#"<xform weight="1">"#,
        r#"<symmetry kind="1e18"/>"#,
        r#"<palette count="256" format="RGB">FF0000</palette>"#,
    ] {
        let bad = xml("", damage);
        for (pack, line) in
            [(format!("{good}{bad}{good}"), "line 2"), (format!("<a>{good}{good}{bad}</a>"), "line 3")]
        {
            let file = open(pack);
            assert_eq!((file.artworks.len(), file.warnings.len()), (2, 1), "{damage}");
            assert!(file.warnings[0].contains(line), "{:?}", file.warnings);
        }
        assert!(refusal(&bad).starts_with("line 1: "));
    }
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    let whole = format!("<flames>\n{}</flames>", xml(r#"name="a""#, XFORM).repeat(2));
    for end in 1..whole.len() {
        assert!(refusal(&whole[..end]).starts_with("line "), "{}", &whole[..end]);
    }
    assert!(refusal(&whole[..whole.len() - 20]).starts_with("line 3: the file is cut off"));
}

#[test]
fn entities_deep_nesting_and_growth_are_refused() {
    let good = xml("", XFORM);
    let entity = refusal(&format!("<!DOCTYPE a [\n<!ENTITY b \"c\">]>{good}"));
    assert!(entity.starts_with("line 2: ") && entity.contains("entity"));
    for deep in ["<a>".repeat(100_000), xml("", &"<edit>".repeat(100_000))] {
        assert_eq!(
            refusal(&format!("{good}{deep}")),
            "line 2: the nesting of elements is 65, past the limit of 64"
        );
    }
    assert!(refusal(&xml("", r#"<symmetry kind="1000"/>"#).repeat(1000)).contains("memory"));
}

#[test]
fn no_change_of_one_byte_panics_or_breaks_the_round_trip() {
    let children =
        r#"<symmetry kind="3"/><xform julian="1" chaos="0 2" opacity=".5" a_b="1"/><edit>é&lt;</edit>"#;
    let whole = xml(r#"name="a" size="30 20" zoom="1" soloxform="1""#, children).into_bytes();
    for (at, byte) in (0..whole.len()).flat_map(|at| b"<>\"'&/= -9e\xff".map(|byte| (at, byte))) {
        let mut changed = whole.clone();
        changed[at] = byte;
        if FlameFile::from_bytes(&changed).is_ok() {
            open(changed);
        }
    }
}

#[test]
fn a_skewed_final_affine_and_contrast_export_exactly() {
    for chance in [None, Some(1.0), Some(0.5)] {
        let last =
            chance.map(|chance| format!(r#"<finalxform linear="1" post="2 0 1 1 0 3" opacity="{chance}"/>"#));
        let mut before = flame("", &format!("{XFORM}{}", last.unwrap_or_default()));
        before.generators[0].affine = Affine2::from_cols_array(&[0.0, 0.0, 0.0, 0.0, 0.3, -0.7]);
        before.final_affine =
            Affine2::from_mat2_translation(Mat2::from_cols_array(&[0.5, 0.2, 0.9, -0.4]), Vec2::X);
        let Tone::Flam3(tone) = &mut before.tone else { unreachable!() };
        tone.contrast = 3.0;
        let after = through_export(before.clone()).0;
        let plot = |flame: &Flame, with_last: bool| {
            let steps = flame.generators.iter().chain(flame.final_generator.iter().filter(|_| with_last));
            let point =
                steps.fold(Vec2::ZERO, |point, step| (step.post * step.affine).transform_point2(point));
            flame.final_affine.transform_point2(point)
        };
        assert!(plot(&after, true).abs_diff_eq(plot(&before, true), 1e-5));
        assert!(chance != Some(0.5) || plot(&after, false).abs_diff_eq(plot(&before, false), 1e-5));
        near(level(&after, 2.0), level(&before, 2.0));
    }
}

#[test]
fn a_learned_palette_exports_at_full_precision() {
    for count in [5, 256, 512] {
        let mut flame = flame(r#"palette_mode="linear""#, XFORM);
        flame.palette.as_mut().unwrap().colors =
            (0..count).map(|i| [(i as f32).sin(), 1e-7, 1.0 / 3.0]).collect();
        assert_eq!(through_export(flame.clone()).0, flame);
    }
}

#[test]
fn colour_by_generator_becomes_a_palette_of_the_latest_generators() {
    let generators =
        [Srgba::RED, Srgba::GREEN, Srgba::BLUE].map(|color| Generator::default().with_color(color));
    let (flame, notes) = through_export(Flame::new(generators.clone()));
    assert!(notes.iter().any(|note| note.contains("palette")));
    let (mut position, mut color) = (0.0, Vec3::ZERO);
    for index in [2, 0, 1, 1, 2, 0, 0, 2, 1] {
        position +=
            flame.generators[index].palette_speed * (flame.generators[index].palette_position - position);
        color = (color + generators[index].color.to_vec3()) / 2.0;
    }
    let found = Vec3::from(flame.palette.unwrap().colors[(position * 256.0) as usize]);
    assert!(found.abs_diff_eq(color, 0.05), "{found} is not {color}");
}

#[test]
fn density_tone_becomes_a_logarithm_that_follows_it() {
    let mut learned = Flame::new([Generator::default()]);
    learned.final_affine = Affine2::from_scale(Vec2::splat(0.3));
    let flame = through_export(learned).0;
    let (power, threshold) = (tone(&flame).gamma.recip(), tone(&flame).gamma_threshold);
    for d in [0.03, 0.3, 1.0, 3.0, 30.0] {
        let level = level(&flame, d / 4.0);
        let share = (level / threshold).min(1.0);
        let alpha = (1.0 - share) * share * threshold.powf(power) + share * level.powf(power);
        assert!((alpha - d / (1.0 + d)).abs() < 0.02, "{alpha} at {d}");
    }
}

#[test]
fn the_extension_picks_the_format_and_the_contents_are_recognised() {
    let folder = tempfile::tempdir().unwrap();
    let file = open(xml(r#"cam_yaw="1""#, XFORM));
    for (name, is_xml) in [("a.flame", true), ("a.FLAM3", true), ("a.flame.ron", false)] {
        let path = folder.path().join(name);
        assert_eq!(file.save(&path).unwrap().len(), usize::from(is_xml));
        assert_eq!(std::fs::read(&path).unwrap().starts_with(b"<"), is_xml);
        assert_eq!(FlameFile::load(&path).unwrap(), file);
    }
}
