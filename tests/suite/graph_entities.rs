//! A graph as entities: the roads to and from an artwork, and wires that systems change.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{
    Effects, FirstInput, Graph, GraphOutput, Input, NodeComposition, NodePicture, SecondInput, SetGraph,
};

use crate::headless::run_until;
use crate::pictures::app;
use crate::world::*;

pub fn tiny(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    Artwork::new(Composition::new(UVec2::splat(24)).with_quality(8.0), flames)
}

/// Two layers, and every sort of wire.
pub fn wired() -> Artwork {
    let nodes = [
        GraphNode::new("mix").with_inputs([Input::node("over"), Input::Composite]),
        GraphNode::new("hue").with("angle", 30.0).with_inputs([Input::Layer(1)]),
        GraphNode::new("over").with_inputs([Input::node("hue"), Input::Flames]),
        GraphNode::of_picture(NodePicture::new(UVec2::ONE, vec![9, 8, 7, 255]).unwrap()),
        GraphNode::new("invert").with_inputs([Input::Layer(5)]),
    ];
    tiny([given(3, 1), given(3, 2)]).with_graph(Graph::new(nodes, Input::node("mix")))
}

pub fn node(world: &World, composition: Entity, name: &str) -> Option<Entity> {
    let is_it = |child: &Entity| world.get::<GraphNode>(*child).is_some_and(|node| node.name == name);
    world.get::<Children>(composition)?.iter().find(is_it)
}

fn names(app: &mut App, composition: Entity) -> Vec<String> {
    artwork_of(app, composition).graph.nodes.into_iter().map(|node| node.name).collect()
}

fn undrawn(app: &mut App, artwork: Artwork) -> Entity {
    app.world_mut().spawn((artwork.into_bundle(), Picture::new(PictureMode::Off))).id()
}

#[test]
fn an_artworks_wires_become_relationships_and_are_read_back() {
    let mut app = app(Backend::Cpu);
    let art = undrawn(&mut app, wired());
    assert_eq!(artwork_of(&mut app, art), wired());
    let world = app.world();
    let [mix, hue] = ["mix", "hue"].map(|name| node(world, art, name).unwrap());
    assert_eq!(world.get(art), Some(&GraphOutput(mix)));
    assert_eq!(world.get(mix), Some(&SecondInput(art)));
    assert_eq!(world.get(hue), Some(&FirstInput(world.get::<Children>(art).unwrap()[1])));
    assert_eq!(world.get::<GraphNode>(mix).unwrap().inputs, []);

    app.world_mut().despawn(hue);
    assert_eq!(artwork_of(&mut app, art).graph.node("over").unwrap().inputs, [Input::Nothing, Input::Flames]);
}

#[test]
fn setting_a_graph_keeps_entities_by_name_and_follows_its_order() {
    let mut app = app(Backend::Cpu);
    let art = undrawn(&mut app, wired());
    let [mix, hue] = ["mix", "hue"].map(|name| node(app.world(), art, name).unwrap());
    let nodes = [GraphNode::new("noise"), GraphNode::new("hue").with_inputs([Input::node("noise")])];
    let graph = Graph::new(nodes, Input::Nothing);
    app.world_mut().commands().entity(art).queue(SetGraph::new(graph.clone()));
    app.world_mut().flush();
    assert_eq!(artwork_of(&mut app, art).graph, graph);
    assert_eq!(node(app.world(), art, "hue"), Some(hue));
    assert!(app.world().get_entity(mix).is_err());

    for name in ["hue", "hue_2"] {
        app.world_mut().spawn((GraphNode::new("hue").named(name), ChildOf(art)));
    }
    assert_eq!(names(&mut app, art), ["noise", "hue", "hue_3", "hue_2"]);
}

#[test]
fn effects_follow_their_component_and_outlast_a_new_version_of_the_asset() {
    let mut app = watched(app(Backend::Cpu));
    let handle = app.world_mut().resource_mut::<Assets<Artwork>>().add(tiny([given(3, 1)]));
    let effects = Effects::new(["kaleidoscope:sides=8", "glow"]);
    let art = app
        .world_mut()
        .spawn((CompositionRoot(handle.clone()), effects, Picture::new(PictureMode::Off)))
        .id();
    let glow = run_until(&mut app, |world| node(world, art, "glow"));
    app.world_mut().get_mut::<GraphNode>(glow).unwrap().presence = 0.5;

    app.world_mut().resource_mut::<Assets<Artwork>>().insert(&handle, wired()).unwrap();
    run_until(&mut app, |world| node(world, art, "mix"));
    let graph = artwork_of(&mut app, art).graph;
    assert_eq!(graph.node("kaleidoscope").unwrap().inputs, [Input::node("mix")]);
    assert_eq!((&graph.output, graph.node("glow").unwrap().presence), (&Input::node("glow"), 0.5));
    assert_eq!(node(app.world(), art, "glow"), Some(glow));

    app.world_mut().entity_mut(art).insert(Effects::new(["glwo"]));
    idle(&mut app);
    assert!(matches!(errors(&app), [error] if error.contains("did you mean `glow`")), "{:?}", errors(&app));
    app.world_mut().entity_mut(art).remove::<Effects>();
    app.update();
    assert_eq!(artwork_of(&mut app, art), wired());
}

#[test]
fn a_wrong_wire_is_reported_once_and_learning_goes_on_when_it_is_mended() {
    let mut app = watched(app(Backend::Cpu));
    app.insert_resource(FlameBudget::new(20_000));
    let stranger = undrawn(&mut app, wired());
    let stranger = node(app.world(), stranger, "hue").unwrap();
    let art = start(&mut app, wired(), |learn| learn.steps = Some(10_000_000));
    app.world_mut().entity_mut(art).insert(Picture::default());
    let [mix, hue] = ["mix", "hue"].map(|name| node(app.world(), art, name).unwrap());
    let layer = app.world().get::<FirstInput>(hue).unwrap().clone();
    for (wrong, cause) in [(mix, "cycle"), (stranger, "no node or flame of this composition")] {
        let steps = app.world().get::<LearnProgress>(art).unwrap().steps;
        progress_when(&mut app, art, |progress| progress.steps > steps + 3);
        app.world_mut().resource_mut::<Seen>().errors.clear();
        app.world_mut().entity_mut(hue).insert(FirstInput(wrong));
        idle(&mut app);
        let is_clear = |error: &String| error.contains(cause) && error.contains("`hue`");
        assert!(matches!(errors(&app), [error] if is_clear(error)), "{:?}", errors(&app));
        app.world_mut().entity_mut(hue).insert(layer.clone());
    }
    let before = artwork_of(&mut app, art).graph.node("hue").cloned().unwrap().parameters;
    run_until(&mut app, |world| (world.get::<GraphNode>(hue)?.parameters != before).then_some(()));
    assert_eq!(app.world().get(hue), Some(&layer));
}

#[test]
fn compositions_that_show_each_other_are_refused() {
    let mut app = watched(app(Backend::Cpu));
    let outer = app.world_mut().spawn(tiny([]).into_bundle()).id();
    let inner = undrawn(&mut app, wired());
    app.world_mut().spawn((NodeComposition(inner), ChildOf(outer)));
    assert_eq!(artwork_of(&mut app, outer).graph.nodes[0].composition.as_deref(), Some(&wired()));
    finish(&mut app, outer);
    app.world_mut().spawn((NodeComposition(outer), ChildOf(inner)));
    idle(&mut app);
    assert!(matches!(errors(&app), [error] if error.contains("show itself")), "{:?}", errors(&app));
}

#[test]
fn a_nan_in_a_node_is_undone() {
    let mut app = watched(app(Backend::Cpu));
    let art = undrawn(&mut app, wired());
    app.update();
    let hue = node(app.world(), art, "hue").unwrap();
    let angle = Parameter::<GraphNode>::new("angle").unwrap();
    *angle.of(&mut app.world_mut().get_mut(hue).unwrap()).unwrap() = f32::NAN;
    app.update();
    assert_eq!(artwork_of(&mut app, art), wired());
    assert!(matches!(errors(&app), [error] if error.contains("angle")), "{:?}", errors(&app));
}
