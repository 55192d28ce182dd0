//! A graph's picture is the same in tiles, and in a zoomed view.

use bevy_math::{DVec2, UVec2};
use fractal_flames_engine::draw::Camera;
use fractal_flames_engine::{Artwork, CompositionCamera, Flame, Graph, GraphNode, Input};

use super::super::Tested;
use super::super::rig::Rig;
use super::rig::{Projector, assert_none, picture_fault};
use super::samples::{artwork, chain, effects, join, photograph, trails, veil};

const SIZE: UVec2 = UVec2::new(240, 180);
/// Under half of the picture.
const TILE_BINS: usize = 20_000;

fn large(flames: impl IntoIterator<Item = Flame>, graph: Graph) -> Artwork {
    let mut artwork = artwork(flames, graph);
    artwork.composition.size = SIZE;
    artwork
}

/// Graphs in which a part of the picture needs only a part of the layers.
fn local_graphs() -> [(&'static str, Graph); 4] {
    let mut pushed = Graph::default();
    let picture = pushed.add(GraphNode::of_picture(photograph(UVec2::new(50, 31))));
    let moved = join(&mut pushed, "displace:amount=0.07", &[&Input::Flames, &picture]);
    let moved = chain(&mut pushed, &moved, &["mirror:angle=11,offset=0.13", "vignette"]);
    join(&mut pushed, "multiply", &[&picture, &moved]);
    let blurred = ["blur:radius=0.017", "transform:x=0.1,y=-0.07,scale=1.2,angle=13", "glow:radius=0.025"];
    [
        ("a blur, a transform and a glow", effects(&blurred)),
        ("a wide blur", effects(&["blur:radius=0.06"])),
        ("a kaleidoscope", effects(&["kaleidoscope:sides=5,angle=77,x=-0.3"])),
        ("a picture, a displacement and a mirror", pushed),
    ]
}

#[test]
fn tiles_give_the_picture_that_one_tile_does() {
    let mut rig = Tested::start();
    let graphs = local_graphs().into_iter().chain([("random()", effects(&["grain"]))]);
    assert_none(graphs.filter_map(|(name, graph)| {
        let (artwork, mut projector) = (large([veil(0), Flame::random(3, 1)], graph), Projector::new(&rig));
        let whole = projector.draw(&mut rig, &artwork);
        assert_eq!(projector.tiles.len(), 1, "{name}");
        projector.tile_bins = TILE_BINS;
        let tiled = projector.draw(&mut rig, &artwork);
        assert!(projector.tiles.len() > 2, "{name}");
        picture_fault(name, &tiled, &whole, SIZE.x)
    }));
}

#[test]
fn a_graph_that_needs_the_whole_frame_is_much_the_same_in_tiles_and_has_no_seam() {
    let tunnel =
        trails(Graph::default(), &Input::Flames, &["transform:scale=0.9,angle=9", "opacity:amount=0.8"]);
    let bent = effects(&["tile:columns=2.3,rows=2.2,mirrored=1", "polar:radius=1.3"]);
    let mut rig = Tested::start();
    for (name, graph) in [("feedback", tunnel), ("tile and polar", bent)] {
        let (artwork, mut projector) = (large([veil(0)], graph), Projector::new(&rig));
        let whole = Projector::new(&rig).draw(&mut rig, &artwork);
        projector.tile_bins = TILE_BINS;
        let tiled = projector.draw(&mut rig, &artwork);
        let error = |at: UVec2, channel: usize| {
            let index = 4 * (at.y * SIZE.x + at.x) as usize + channel;
            f64::from(tiled[index]) - f64::from(whole[index])
        };
        let total: f64 = tiled.iter().zip(&whole).map(|(ours, right)| f64::from(ours.abs_diff(*right))).sum();
        assert!(total < 2.0 * whole.len() as f64, "{name}: {}", total / whole.len() as f64);
        // A seam is a line across which the error jumps more than it does across the lines beside it.
        for (tile, across) in projector.tiles.iter().flat_map(|tile| [(tile, UVec2::X), (tile, UVec2::Y)]) {
            let along = UVec2::ONE - across;
            let jump = |start: UVec2| {
                let line = (0..tile.size.dot(along)).map(|step| start + step * along);
                let steps = line.flat_map(|at| (0..4).map(move |channel| (at, channel)));
                let sum: f64 =
                    steps.map(|(at, channel)| (error(at, channel) - error(at - across, channel)).abs()).sum();
                sum / f64::from(4 * tile.size.dot(along))
            };
            if tile.origin.dot(across) > 0 {
                let beside = [tile.origin - 2 * across, tile.origin - across, tile.origin + across].map(jump);
                let (edge, usual) = (jump(tile.origin), beside.into_iter().fold(0.0, f64::max));
                assert!(edge < 1.5 * usual + 0.3, "{name}, at {tile:?}: {edge} beside {usual}");
            }
        }
    }
}

#[test]
fn a_zoomed_view_is_a_crop_of_a_larger_picture() {
    let (origin, size) = (UVec2::new(104, 16), SIZE / 2);
    let center = ((origin + size / 2).as_dvec2() - SIZE.as_dvec2() / 2.0) / DVec2::splat(f64::from(size.x));
    let (mut rig, mut faults) = (Tested::start(), Vec::new());
    for (name, graph) in local_graphs() {
        let (mut artwork, mut projector) = (large([veil(0)], graph), Projector::new(&rig));
        let whole = projector.draw(&mut rig, &artwork);
        let rows = whole.chunks(4 * SIZE.x as usize).skip(origin.y as usize).take(size.y as usize);
        let crop: Vec<u8> =
            rows.flat_map(|row| &row[4 * origin.x as usize..][..4 * size.x as usize]).copied().collect();
        projector.camera = Some(Camera { center, zoom: 2.0, size });
        faults.extend(picture_fault(
            &format!("{name}, in a view"),
            &projector.draw(&mut rig, &artwork),
            &crop,
            size.x,
        ));

        projector.camera = None;
        artwork.composition.size = size;
        artwork.composition.camera = CompositionCamera::new(center.as_vec2(), 2.0, 0.0);
        let seen = projector.draw(&mut rig, &artwork);
        faults.extend(picture_fault(&format!("{name}, by its own camera"), &seen, &crop, size.x));
    }
    assert_none(faults);
}
