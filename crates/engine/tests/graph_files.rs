//! Graphs in files.

use bevy_math::{UVec2, Vec2};
use fractal_flames_engine::{
    Artwork, FlameError, FlameFile, Graph, GraphNode, Input, NodePicture, Variations, limits,
};

use crate::folder::Folder;
use crate::shared::artworks::{given, small};

/// It has every field of a graph, and must open in every later release.
const GRAPH_1: &str = include_str!("../../../tests/fixtures/graph-1.flame.ron");

fn open(text: &str) -> Result<FlameFile, FlameError> {
    FlameFile::from_bytes(text.as_bytes())
}

#[test]
fn a_file_with_a_graph_opens_whole_and_round_trips() {
    let (file, mut known) = (open(GRAPH_1).unwrap(), Variations::default());
    let artwork = &file.artworks[0];
    let node = |name: &str| artwork.graph.node(name).unwrap();
    let picture = NodePicture::new(UVec2::new(2, 1), vec![255, 0, 0, 255, 0, 0, 255, 128]).unwrap();
    assert_eq!((&node("photo").picture, node("photo").video.as_deref()), (&Some(picture), Some("clip.mp4")));
    let mut halo = GraphNode::new("glow").named("halo").with("radius", 0.1).with_inputs([Input::Layer(0)]);
    halo.locks.set("radius", true);
    assert_eq!((node("halo"), &artwork.graph.output), (&halo, &Input::node("trails")));
    assert_eq!(node("inset").composition.as_ref().unwrap().graph.nodes[1].kind, "dim");
    assert!(node("inset").presence == 0.5 && node("unused").is_bypassed && file.warnings.is_empty());
    let frame = artwork.composition.graph_frame.unwrap();
    assert_eq!((frame.half_size, frame.affine.translation), (Vec2::new(1.0, 0.5), Vec2::new(0.125, 0.0)));

    assert!(known.check(artwork).unwrap_err().to_string().contains("unknown node `dim`"));
    file.entry(0).unwrap().register(&mut known).unwrap();
    known.check(artwork).unwrap();
    assert_eq!(FlameFile::new([artwork.clone()]).with_variations(&known), file);
    assert_eq!(open(&file.to_ron().unwrap()).unwrap(), file);
    let recording = file.with_fps(24.0);
    assert_eq!(open(&recording.to_ron().unwrap()).unwrap(), recording);
}

#[test]
fn a_damaged_graph_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("picture: \"iVBOR", "picture: \"AAAAA", "line 8: a node's picture is damaged"),
        ("Node(\"photo\")", "Node(\"foto\")", "did you mean `photo`?"),
        ("kind: \"feedback\"", "kind: \"hue\"", "form a cycle"),
        ("name: \"unused\"", "name: \"halo\"", "another node has its name"),
        ("presence: 0.5", "presence: 2.0", "node `inset`"),
        ("half_size: (1.0", "half_size: (0.0", "the graph's frame"),
        ("level * c", "lever * c", "node `dim`: line 2"),
    ] {
        let registered =
            open(&GRAPH_1.replacen(from, to, 1)).and_then(|file| file.register(&mut Variations::default()));
        let error = registered.unwrap_err().to_string();
        assert!(error.contains(cause) && !error.contains('\n'), "{to}: {error}");
    }
}

#[test]
fn too_many_nodes_are_refused_before_they_are_read() {
    let list = format!("nodes: [{}]", "(),".repeat(limits::NODES as usize + 1));
    let text = |graph: &str, studio: &str| {
        format!(
            "(version: 1, compositions: [(composition: (), flames: [], graph: ({graph}))], studio: ({studio}))"
        )
    };
    let error = open(&text(&list, "")).unwrap_err().to_string();
    assert!(error.starts_with("line 1: the number of nodes is"), "{error}");
    assert_eq!(open(&text("", &list)).unwrap().studio, Some(format!("({list})")));
}

#[test]
fn compositions_that_are_nested_to_the_limit_round_trip() {
    let nest = |inner: Artwork, _| {
        small([]).with_graph(Graph::new([GraphNode::of_composition(inner)], Input::node("composition")))
    };
    let file = FlameFile::new([(0..limits::NESTED_COMPOSITIONS).fold(small([given(2, 1)]), nest)]);
    assert_eq!(open(&file.to_ron().unwrap()).unwrap(), file);
}

#[test]
fn a_pack_takes_the_nodes_of_a_flame_that_is_added_to_it() {
    let (folder, file) = (Folder::new(), open(GRAPH_1).unwrap());
    let path = folder.path("pack.flame.ron");
    FlameFile::new([small([given(2, 1)])]).save(&path).unwrap();
    file.add_to(&path).unwrap();
    assert_eq!(FlameFile::load(&path).unwrap().nodes, file.nodes);
    let error = open(&GRAPH_1.replace("level * c", "c")).unwrap().add_to(&path).unwrap_err();
    assert!(error.to_string().contains("another node by the name `dim`"), "{error}");
}

#[test]
fn an_export_names_the_nodes_that_it_leaves_out() {
    let plant = open(include_str!("../../../assets/plant.flame.ron")).unwrap();
    let effects = |mut artwork: Artwork| {
        artwork.add_effects(["hue", "glow"].map(GraphNode::new), &Variations::default()).unwrap();
        FlameFile::new([artwork])
    };
    for written in [effects(small([given(2, 1)])).to_flam3(), effects(plant.artworks[0].clone()).to_svg()] {
        let losses = written.unwrap().1;
        assert!(
            losses.iter().any(|loss| loss.contains("the nodes `hue`, `glow` are left out")),
            "{losses:?}"
        );
    }
}
