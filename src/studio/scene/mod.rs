//! The entities as the studio sees them, and every change that it makes to them. Nothing here draws.

pub mod edits;
pub mod gradients;
pub mod graph;
pub mod history;
pub mod learners;
pub mod living;
pub mod morphs;
pub mod motifs;
pub mod nodes;
pub mod selection;
pub mod set;
pub mod shapes;
pub mod signal_wires;
pub mod signals;
mod upkeep;
pub mod variants;
pub mod videos;
pub mod wires;
pub mod xaos;

use bevy::prelude::*;
pub use upkeep::adopt;

pub fn plugin(app: &mut App) {
    nodes::register(app.world_mut());
    set::plugin(app);
    app.init_resource::<history::History>()
        .init_resource::<selection::Selection>()
        .init_resource::<learners::FreshStart>()
        .init_resource::<gradients::Imported>()
        .init_resource::<motifs::OwnMotif>()
        .init_resource::<signals::Wiring>()
        .init_resource::<graph::videos::Players>()
        .add_plugins(shapes::plugin)
        .add_systems(
            Update,
            (upkeep::follow, videos::play_while_learned, graph::videos::play, learners::note_steps).chain(),
        );
}
