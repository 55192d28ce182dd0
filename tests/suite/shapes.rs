//! Quaternion Julia sets: mesh files, the command, and entities.

use std::f64::consts::PI;

use bevy::math::DVec3;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Root, Triangles};

use crate::folder::{Folder, said};
use crate::headless::{app_with, run_until};
use crate::pictures::{BACKENDS, app, psnr};
use crate::solids::{faces, is_closed, ring, ring_iou, volume};
use crate::world::{errors, idle, progress_when, watched};

fn with_ring() -> Folder {
    let folder = Folder::new();
    std::fs::write(folder.path("ring.obj"), ring(|place| place)).unwrap();
    folder
}

#[test]
fn a_fitted_mesh_is_closed_and_lies_on_its_target_at_any_unit_and_offset() {
    let (folder, offset) = (Folder::new(), DVec3::new(4e5, -2e6, 30.0));
    std::fs::write(folder.path("ring.obj"), ring(|place| offset + 0.01 * place)).unwrap();
    let report = folder.run("fit ring.obj --family quaternion --roots 100 --steps 40 --json");
    assert_eq!((&report["roots"], &report["steps"]), (&100.into(), &40.into()));
    for name in ["out.obj", "out.glb"] {
        folder.run(&format!("convert ring.flame.ron -o {name} --cells 80"));
        let mesh = Triangles::load(folder.path(name)).unwrap();
        let iou = ring_iou(&mesh, |place| 100.0 * (place - offset));
        assert!(iou > 0.95 && (iou - report["iou"].as_f64().unwrap()).abs() < 0.02, "{iou}, {report}");
        assert!(is_closed(&mesh) && volume(&mesh) > 0.0);
    }
    folder.run(
        "convert ring.flame.ron -o lace.obj --cells 60 --sharpness 0.05 --translate 0,0.9,0 --iterations 6",
    );
    let lace = Triangles::load(folder.path("lace.obj")).unwrap();
    assert!(is_closed(&lace) && volume(&lace) > 0.0);
    let entry = &folder.run("info ring.flame.ron --json")["flames"][0];
    assert_eq!((&entry["families"][0], &entry["roots"]), (&"quaternion".into(), &100.into()));
}

#[test]
fn one_seed_gives_one_shape_on_any_number_of_threads_and_a_thousand_roots_are_finite() {
    let folder = with_ring();
    for threads in [1, 3] {
        folder.run(&format!("fit ring.obj --roots 40 --steps 7 --threads {threads} -o {threads}.flame.ron"));
    }
    assert_eq!(folder.read("1.flame.ron"), folder.read("3.flame.ron"));
    let report = folder.run("fit ring.obj --roots 1000 --steps 14 --json");
    assert!(report["iou"].as_f64().unwrap() > 0.9, "{report}");
    assert_eq!(FlameFile::load(folder.path("ring.flame.ron")).unwrap().shapes[0].roots.len(), 999);
}

#[test]
fn a_shape_is_drawn_alike_on_both_back_ends_and_turns_in_a_video() {
    let folder = Folder::new();
    let mut shape =
        Shape::new([Root::new(Vec3::new(0.9, 0.2, 0.0), 2.0), Root::new(Vec3::new(0.0, 0.9, 0.5), -0.5)]);
    shape.iterations = 2;
    FlameFile::default().with_shapes([shape]).save(folder.path("a.flame.ron")).unwrap();
    let look = "--size 120x90 --cells 40";
    for backend in ["cpu", "gpu"] {
        folder.run(&format!("render a.flame.ron -o {backend}.png --backend {backend} {look}"));
    }
    folder.run(&format!("render a.flame.ron -o clear.png --transparent --view 215,15 {look}"));
    folder.run(&format!("render a.flame.ron -o back.png --view 215,15 {look}"));
    folder.run("convert a.flame.ron -o b.flame.ron --slice 0.5");
    folder.run(&format!("render b.flame.ron -o b.png {look}"));
    folder.run(&format!("animate a.flame.ron -o turn --frames 2 {look}"));
    folder.run(&format!("animate a.flame.ron b.flame.ron -o morph --frames 3 {look}"));
    let frames = |name: &str| {
        let mut paths: Vec<_> =
            folder.path(name).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.into_iter().map(|path| image::open(path).unwrap().into_rgb8()).collect::<Vec<_>>()
    };
    let [cpu, gpu, back, b] =
        ["cpu.png", "gpu.png", "back.png", "b.png"].map(|name| folder.picture(name).into_rgb8());
    let (turn, morph, clear) = (frames("turn"), frames("morph"), folder.picture("clear.png").into_rgba8());
    assert!(psnr(&cpu, &gpu, 120) > 40.0 && psnr(&cpu, &back, 120) < 25.0);
    assert!(
        turn == [cpu.clone(), back] && morph[0] == cpu && morph[2] == b && morph[1] != cpu && morph[1] != b
    );
    assert_eq!((clear[(0, 0)][3], clear[(60, 45)][3]), (0, 255));
}

#[test]
fn half_the_zoom_covers_a_quarter_of_the_pixels() {
    let folder = Folder::new();
    FlameFile::default().with_shapes([Shape::default()]).save(folder.path("ball.flame.ron")).unwrap();
    let [whole, half] = ["", "--zoom 0.5"].map(|zoom| {
        folder.run(&format!("render ball.flame.ron -o out.png --size 120 --cells 24 --transparent {zoom}"));
        folder.picture("out.png").into_rgba8().pixels().map(|pixel| f64::from(pixel[3])).sum::<f64>()
    });
    assert!((whole / half - 4.0).abs() < 0.1, "{whole}, {half}");
}

#[test]
fn a_scale_gives_the_shape_whose_roots_are_that_much_farther_out() {
    let folder = Folder::new();
    let volume_with = |spread: f32, flags: &str| {
        let mut shape =
            Shape::new([Root::new(0.5 * spread * Vec3::X, 2.0), Root::new(-0.75 * spread * Vec3::Y, 1.0)]);
        shape.iterations = 1;
        FlameFile::default().with_shapes([shape]).save(folder.path("a.flame.ron")).unwrap();
        folder.run(&format!("convert a.flame.ron -o a.obj --cells 40 --backend cpu {flags}"));
        volume(&Triangles::load(folder.path("a.obj")).unwrap())
    };
    let (plain, scaled, spread) =
        (volume_with(1.0, ""), volume_with(1.0, "--scale 1.5"), volume_with(1.5, ""));
    assert!((scaled / spread - 1.0).abs() < 0.005 && scaled < 0.95 * plain, "{plain}, {scaled}, {spread}");
}

/// A GLB of a tetrahedron of volume 1/6, whose scene has these nodes.
fn glb(nodes: &str) -> Vec<u8> {
    let corners = [Vec3::ZERO, Vec3::Y, Vec3::X, Vec3::Z, Vec3::ZERO, Vec3::Y];
    let mut json = format!(
        r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],"nodes":{nodes},"buffers":[{{"byteLength":72}}],
        "meshes":[{{"primitives":[{{"mode":5,"attributes":{{"POSITION":0}}}}]}}],"bufferViews":[{{"buffer":0,"byteLength":72}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":6,"type":"VEC3","min":[0,0,0],"max":[1,1,1]}}]}}"#
    );
    json += &" ".repeat(json.len().next_multiple_of(4) - json.len());
    let [version, all, text, data] =
        [2, json.len() as u32 + 100, json.len() as u32, 72].map(u32::to_le_bytes);
    let floats: Vec<u8> = corners.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).collect();
    [&b"glTF"[..], &version, &all, &text, b"JSON", json.as_bytes(), &data, b"BIN\0", &floats].concat()
}

#[test]
fn stl_and_gltf_are_read_by_their_contents() {
    let folder = Folder::new();
    let load = |bytes: &[u8]| {
        std::fs::write(folder.path("mesh.OBJ"), bytes).unwrap();
        Triangles::load(folder.path("mesh.OBJ")).unwrap()
    };
    let cuboid = Triangles::from_mesh(&Cuboid::new(1.0, 2.0, 3.0).into()).unwrap();
    let (mut text, mut binary) =
        (String::from("solid box\n"), [&b"solid"[..], &[b' '; 75], &12_u32.to_le_bytes()].concat());
    for face in faces(&cuboid) {
        let vertices = face.map(|DVec3 { x, y, z }| format!("  vertex {x:e} {y:e} {z:e}\n")).concat();
        text += &format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n");
        let numbers = [DVec3::ZERO].into_iter().chain(face).flat_map(|place| place.as_vec3().to_array());
        binary.extend(numbers.flat_map(f32::to_le_bytes).chain([0, 0]));
    }
    for bytes in [(text + "endsolid box\n").into_bytes(), binary] {
        assert!(faces(&load(&bytes)).eq(faces(&cuboid)));
    }
    let mirrored = load(&glb(r#"[{"children":[1],"translation":[5,0,0]},{"mesh":0,"scale":[-2,3,1]}]"#));
    assert!(
        (volume(&mirrored) - 1.0).abs() < 1e-9 && mirrored.positions().contains(&DVec3::new(3.0, 0.0, 0.0))
    );
}

#[test]
fn an_empty_flat_or_damaged_mesh_is_refused_with_the_cause() {
    let (folder, triangle) = (with_ring(), "v 0 0 0\nv 1 0 1\nv 0 1 0\n");
    let cases: [(Vec<u8>, &str); 11] = [
        (vec![], "the file is empty"),
        (triangle.into(), "it has no faces"),
        (format!("{triangle}f 1 2 3\nf 3 2 1").into(), "flat"),
        (format!("{triangle}f 1 1 1").into(), "flat"),
        (format!("{triangle}f 1 2 9").into(), "line 4: a face names vertex 9"),
        (format!("{triangle}f 1 2").into(), "line 4: a face needs three"),
        (format!("{triangle}v 1 nan 0").into(), "line 4: `nan` is not a finite number"),
        ("solid x\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\n".into(), "cut off"),
        ([vec![0; 80], vec![9, 0, 0, 0], vec![1; 120]].concat(), "not a whole mesh"),
        (glb(r#"[{"mesh":0}]"#)[..300].into(), "glTF cannot be read"),
        (glb(r#"[{"mesh":0,"children":[0]}]"#), "nesting"),
    ];
    for (bytes, cause) in cases {
        std::fs::write(folder.path("bad.obj"), bytes).unwrap();
        let output = folder.command("fit bad.obj --family quaternion").output().unwrap();
        let message = said(&output);
        assert!(
            output.status.code() == Some(1) && message.contains("bad.obj") && message.contains(cause),
            "{message}"
        );
        assert!(message.lines().count() == 1 && !folder.path("bad.flame.ron").exists(), "{message}");
    }
    for line in [
        "fit ring.obj --layers 2",
        "fit ring.obj --family julia",
        "fit shapes.png --roots 9",
        "fit ring.obj -o a.flame",
    ] {
        assert_eq!(folder.command(line).output().unwrap().status.code(), Some(2), "{line}");
    }
}

fn surface(app: &mut App, entity: Entity) -> Triangles {
    run_until(app, |world| {
        world.get::<ShapeMesh>(entity).filter(|surface| surface.is_finished())?;
        Some(
            Triangles::from_mesh(world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(entity)?)?)
                .unwrap(),
        )
    })
}

#[test]
fn the_mesh_of_an_entity_follows_its_shape_and_outlives_a_bad_number() {
    for backend in BACKENDS {
        let mut app = watched(app(backend));
        let entity = app.world_mut().spawn((Shape::default(), ShapeMesh::new(48))).id();
        // A slice of the unit ball is a smaller ball.
        for (slice, radius) in [(0.0, 1.0_f64), (0.6, 0.8), (f32::NAN, 0.8)] {
            let mut shape = app.world_mut().get_mut::<Shape>(entity).unwrap();
            *Parameter::new("slice").unwrap().of(&mut *shape).unwrap() = slice;
            let mesh = surface(&mut app, entity);
            assert!(
                is_closed(&mesh) && (volume(&mesh) / (4.0 / 3.0 * PI * radius.powi(3)) - 1.0).abs() < 0.01
            );
        }
        assert!(matches!(errors(&app), [error] if error.contains("slice")), "{:?}", errors(&app));
        app.world_mut().get_mut::<Shape>(entity).unwrap().slice = 2.0;
        assert_eq!(volume(&surface(&mut app, entity)), 0.0);
        let mesh = app.world().get::<Mesh3d>(entity).unwrap().id();
        app.world_mut().despawn(entity);
        idle(&mut app);
        assert!(!app.world().resource::<Assets<Mesh>>().contains(mesh));
    }
}

#[test]
fn an_entity_learns_a_mesh_asset_and_a_saved_shape_loads_as_one() {
    let folder = with_ring();
    let mut app = watched(app_with(FractalFlamesPlugin::default(), false, folder.path("").to_str().unwrap()));
    let server = app.world().resource::<AssetServer>().clone();
    let learn = LearnShape::from_mesh(server.load("ring.obj")).with_roots(80).with_steps(30);
    let entity = app.world_mut().spawn((learn, ShapeMesh::new(48))).id();
    progress_when(&mut app, entity, |progress| progress.steps >= 2);
    app.world_mut().get_mut::<Shape>(entity).unwrap().iterations = 3;
    let progress = progress_when(&mut app, entity, |progress| progress.finished);
    let (mesh, shape) = (surface(&mut app, entity), app.world().get::<Shape>(entity).unwrap().clone());
    assert!(
        progress.steps == 30 && shape.iterations == 3 && ring_iou(&mesh, |place| place) > 0.93,
        "{progress:?}"
    );

    FlameFile::default().with_shapes([shape]).save(folder.path("ring.flame.ron")).unwrap();
    let loaded = app.world_mut().spawn((ShapeRoot(server.load("ring.flame.ron")), ShapeMesh::new(48))).id();
    assert_eq!(surface(&mut app, loaded), mesh);
    assert_eq!(errors(&app), [""; 0]);
}

#[test]
fn a_morph_is_its_ends_and_between_them_blends_their_fields() {
    let [mut small, mut large] = [(); 2].map(|()| Shape::new([Root::new(Vec3::ZERO, 2.0)]));
    // Balls of radii 1/2 and 1, so the mean of their logarithms is that of a ball of radius √½.
    (small.constant, small.iterations, large.iterations) = (4.0 * 2.0_f32.ln(), 1, 1);
    large.roots.insert(0, Root::new(Vec3::ONE, 0.0));
    let morph = EasingCurve::new(small.clone(), large.clone(), EaseFunction::Linear);
    assert_eq!([morph.sample_clamped(0.0), morph.sample_clamped(1.0)], [small, large]);
    let mut app = app(Backend::Cpu);
    let entity = app.world_mut().spawn((morph.sample_clamped(0.5), ShapeMesh::new(64))).id();
    assert!((volume(&surface(&mut app, entity)) / (4.0 / 3.0 * PI * 0.5_f64.powf(1.5)) - 1.0).abs() < 0.01);
}
