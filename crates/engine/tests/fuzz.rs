//! The parsers, on sound texts that are changed at random. Each must refuse in one line, or give
//! something that works.
//!
//! A test tries a few fixed cases. With `FUZZ_SECONDS`, as from `scripts/fuzz`, it tries new ones for that long.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use fastrand::Rng;
use fractal_flames_engine::{FlameError, FlameFile, LSystem, Morph, Motion, Triangles, Variations};

use crate::shared::words::words;

const CASES: u64 = 1500;
const NUMBERS: [&str; 16] = [
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "255",
    "1025",
    "1e-40",
    "1e38",
    "-1e308",
    "nan",
    "inf",
    "2147483647",
    "4294967296",
    "-9223372036854775808",
    "0,5",
];
const SIGNS: [&str; 14] = [
    "é",
    "\u{feff}",
    "\u{10ffff}",
    "\0",
    "\r",
    "&",
    "&#x0;",
    "<!--",
    "<![CDATA[",
    "/*",
    "\\",
    "#",
    "'",
    "_x",
];

fn changed(seeds: &[Vec<String>], random: &mut Rng) -> String {
    let mut words = random.choice(seeds).unwrap().clone();
    for _ in 0..random.usize(1..5) {
        let (other, at) = (random.choice(seeds).unwrap(), random.usize(..words.len()));
        let (from, length) = (random.usize(..other.len()), 1 << random.usize(..6));
        let piece = other[from..].iter().take(length).cloned();
        let number = (at..words.len()).find(|&at| words[at].parse::<f32>().is_ok());
        match (random.usize(..10), number) {
            (0..4, Some(number)) => words[number] = random.choice(NUMBERS).unwrap().into(),
            (4, _) => words.insert(at, random.choice(SIGNS).unwrap().into()),
            (5, _) => words.iter_mut().skip(at).take(length).for_each(String::clear),
            (6, _) => drop(words.splice(at..at, piece)),
            (7, _) => words.insert(at, piece.collect::<String>().repeat(1 << random.usize(..9))),
            _ => words[at].clone_from(&other[from]),
        }
    }
    words.concat()
}

fn fuzz(seeds: &[&str], parse: impl Fn(&str) -> Result<(), FlameError>) {
    seeds.iter().for_each(|seed| parse(seed).unwrap());
    let seeds: Vec<_> = seeds.iter().map(|seed| words(seed)).collect();
    let seconds: Option<u64> = std::env::var("FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let (mut random, started) = (seconds.map_or(Rng::with_seed(0), |_| Rng::new()), Instant::now());
    let (mut cases, mut taken, mut slowest) = (0, 0, 0.0_f32);
    while seconds.map_or(cases < CASES, |seconds| started.elapsed().as_secs() < seconds) {
        let (text, begun) = (changed(&seeds, &mut random), Instant::now());
        let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| parse(&text))) else { panic!("on {text:?}") };
        taken += u64::from(outcome.is_ok());
        assert!(
            outcome.as_ref().err().is_none_or(|error| !error.to_string().contains('\n')),
            "{outcome:?} on {text:?}"
        );
        (cases, slowest) = (cases + 1, slowest.max(begun.elapsed().as_secs_f32()));
    }
    println!("{cases} cases, {taken} taken; the slowest took {slowest:.3} s");
    assert!(taken > cases / 100 && taken < cases);
}

fn flame_file(text: &str) -> Result<(), FlameError> {
    let file = FlameFile::from_bytes(text.as_bytes())?;
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap().artworks, file.artworks);
    if let Ok((xml, _)) = file.to_flam3() {
        FlameFile::from_bytes(xml.as_bytes()).unwrap();
    }
    Ok(())
}

#[test]
fn flam3s_xml() {
    let seeds = [
        r#"<?xml version="1.0"?><flames><flame name="a &amp; b" size="64 48" center="0.5 1" scale="20" zoom="1" rotate="30"
        supersample="2" filter="0.5" filter_shape="hermite" quality="5" background="0 0 1" gamma="4" estimator_radius="9"
        palette_mode="linear" soloxform="1"><symmetry kind="-3"/><xform weight="1" color="0.5" symmetry="0" opacity="0.5"
        julian="1" julian_power="3" coefs="1 0 0 1 0 0" post="1 0 0 1 0 1" chaos="1 0 2"/><xform weight="2" var1="3"/>
        <finalxform var="1 0 0.5" color_speed="0"/><color index="0" rgb="255 0 0"/><color index="255" rgba="0 9 0 255"/>
        <edit a="1"><edit/></edit></flame></flames>"#,
        r#"<flame version="JWildfire" cam_zoom="2" cam_pitch="1" layer_index="0"><layer weight="1"><xform weight="1" log#1#="1"
        plotmode="off"/><palette count="2" format="RGB">FF0000 00FF00</palette></layer><layer><xform weight="1" linear="1"/>
        <colors count="2" data="00FF0000 0000FF00"/></layer></flame>"#,
        r#"<flame palette="3" hue="0.5"><xform weight="1" disc="1"/><palette index0="1" index1="2" blend="0.5"/></flame>"#,
    ];
    fuzz(&seeds, flame_file);
}

#[test]
fn jwildfires_motion_curves() {
    fuzz(&[include_str!("../../../tests/fixtures/cases/jwf-many-curves.flame")], |text| {
        flame_file(text)?;
        let artworks = FlameFile::from_bytes(text.as_bytes())?.artworks;
        Morph::new(artworks, Motion::ONCE, &Variations::default())?.frame(1, 4, 0.0).0.validate()
    });
}

#[test]
fn chaoticas_xml() {
    let seeds = [
        include_str!("../../../tests/fixtures/cases/three-maps.chaos"),
        include_str!("../../../tests/fixtures/cases/every-part.chaos"),
    ];
    fuzz(&seeds, flame_file);
}

#[test]
fn fractints_ifs() {
    let seeds = [
        include_str!("../../../tests/fixtures/cases/three-maps.ifs"),
        "comment { a }\nb\n{ 0.5, 0, 0, 0.5, 0, 0\n0 .5 .5 0 1 0 }\nc (3D) { .5 0 .1 0 .5 0 .2 0 .5 1 0 1 1 ; d\n}",
    ];
    fuzz(&seeds, flame_file);
}

#[test]
fn ron() {
    let seeds = [
        include_str!("../../../tests/fixtures/format-1.flame.ron"),
        include_str!("../../../tests/fixtures/families-1.flame.ron"),
        include_str!("../../../tests/fixtures/motif-1.flame.ron"),
        include_str!("../../../tests/fixtures/signals-1.flame.ron"),
        include_str!("../../../tests/fixtures/quaternion-1.flame.ron"),
        include_str!("../../../tests/fixtures/checkpoint-1.flame.ron"),
        include_str!("../../../tests/fixtures/distance-1.flame.ron"),
        "(version: 1, compositions: [(composition: (), flames: [(tone: Flam3((gamma: 2)), camera: Some((yaw: 1),))])])",
    ];
    fuzz(&seeds, flame_file);
}

#[test]
fn graphs() {
    let seed = include_str!("../../../tests/fixtures/graph-1.flame.ron");
    let sound = FlameFile::from_bytes(seed.as_bytes()).unwrap();
    let mut known = Variations::default();
    sound.register(&mut known).unwrap();
    fuzz(&[seed], |text| {
        flame_file(text)?;
        let keys = FlameFile::from_bytes(text.as_bytes())?.artworks.into_iter().chain(sound.artworks.clone());
        let blend = Morph::new(keys, Motion::ONCE, &known)?.frame(1, 4, 0.0).0;
        known.check(&blend)
    });
}

#[test]
fn nodes() {
    let registry = Variations::default();
    let names = ["circle", "levels", "mask", "kaleidoscope", "displace", "squared_error"];
    let own = "override k: f32 = 2.0; // -1 to 3\nfn tone(sums: vec4f) -> vec4f { return sums / (k + time() * frame().x); }";
    let seeds: Vec<&str> = names.iter().filter_map(|name| registry.node_source(name)).chain([own]).collect();
    fuzz(&seeds, |text| registry.clone().add_node("new", text));
}

#[test]
fn lsystems() {
    fuzz(&["3;X;X=F+[[X]-X]-F[-FX]+X;F=FF", "5;F X;X = X+Y F!|;Y = −F X - Y", "2;[ F ];F=;+=F F"], |text| {
        let mut parts = text.split(';');
        let depth = parts.next().and_then(|depth| depth.parse().ok()).unwrap_or(64);
        let system = LSystem::new(parts.next().unwrap_or_default(), parts, 25.0, depth)?;
        assert!(system.placement.affine().is_finite());
        Ok(())
    });
}

#[test]
fn variations() {
    let registry = Variations::default();
    let own = "struct Pair { a: vec2f, b: array<f32, 2> }\nconst N = 3;\noverride k: f32 = 1.0;
        fn twice(at: ptr<function, vec2f>) { *at *= 2.0; }
        fn variation(p: vec2f, weight: f32) -> vec2f {
            var q = Pair(p, array(1.0, k)); var r = p; twice(&r);
            for (var i = 0; i < N; i++) { if q.a.x > 1.0 { continue; } q.b[i % 2] += f32(i / 2); q.a = mat2x2f(r, p.yx) * q.a; }
            switch i32(p.y) { case 0, 1: { return r; } default: { q.a[1] = random(); } }
            return select(q.a, affine()[2], vec2(true, q.b[0] < weight));
        }";
    let built_in = registry.names().step_by(6).filter_map(|name| registry.source(name));
    let seeds: Vec<&str> = built_in.chain([own; 20]).collect();
    fuzz(&seeds, |text| registry.clone().add("new", text));
}

#[test]
fn meshes() {
    let folder = tempfile::tempdir().unwrap();
    let seeds = [
        "# a\nv 0 0 0\nv 1 0 0\nv 0 1 \\\n0\nv 0 0 1\nvt 0 0\nf 1/1 3/1 2/1\nf -1 -2 -3 -4\n",
        "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n",
    ];
    fuzz(&seeds, |text| {
        std::fs::write(folder.path().join("a"), text).unwrap();
        let mesh = Triangles::load(folder.path().join("a"))?;
        assert!(mesh.corners().iter().flatten().all(|&corner| mesh.positions()[corner as usize].is_finite()));
        Ok(())
    });
}
