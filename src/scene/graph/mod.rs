//! A composition's graph as entities: nodes are its children, and wires are relationships.

mod effects;
mod images;
mod motion;
mod read;
mod set;
#[cfg(feature = "video")]
mod videos;
mod wires;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

pub(super) use effects::AppliedEffects;
pub use effects::{EffectItem, Effects};
pub use images::NodeImage;
pub(super) use images::NodeImages;
pub(super) use motion::{LiveMotion, Present};
pub(super) use read::{Reading, Wiring};
pub use set::SetGraph;
pub(super) use set::update_node;
pub use wires::{
    AllFlames, FeedsFirst, FeedsSecond, FirstInput, GraphOutput, NestedIn, NodeComposition, OutputOf,
    SecondInput,
};

use super::plugin::remove_with;
use super::{FlameSystems, Preparation};
use crate::in_bevy::BundledGraph;
use crate::model::{Composition, GraphNode};
use motion::VideoFrames;
use wires::LooseOutput;

pub(super) fn plugin(app: &mut App) {
    let systems = (
        effects::apply,
        #[cfg(feature = "video")]
        videos::play,
        images::fill,
    );
    app.register_type::<(GraphNode, FirstInput, SecondInput, FeedsFirst, FeedsSecond, AllFlames)>()
        .register_type::<(GraphOutput, OutputOf, LooseOutput, NodeComposition, NestedIn)>()
        .register_type::<(NodeImage, Effects, AppliedEffects)>()
        .init_resource::<VideoFrames>()
        .add_systems(PostUpdate, systems.chain().in_set(FlameSystems::Prepare).in_set(Preparation::Graph))
        .add_observer(|insert: On<Insert, BundledGraph>, mut commands: Commands| {
            commands.entity(insert.entity).queue_silenced(set::unpack);
        })
        .add_observer(remove_with::<NodeImage, images::ImageReader>)
        .add_observer(touch::<Insert>)
        .add_observer(touch::<Remove>);
}

/// All that a wire is made of.
type Structure = (GraphNode, FirstInput, SecondInput, NodeComposition, AllFlames, GraphOutput, LooseOutput);

/// Marks a composition as changed when it is rewired. Change detection alone would miss a wire that is removed.
fn touch<E: EntityEvent>(
    event: On<E, Structure>,
    parents: Query<&ChildOf, Allow<Disabled>>,
    mut compositions: Query<&mut Composition, Allow<Disabled>>,
) {
    let entity = event.event_target();
    let owner = parents.get(entity).ok().filter(|_| !compositions.contains(entity));
    if let Ok(mut composition) = compositions.get_mut(owner.map_or(entity, ChildOf::parent)) {
        composition.set_changed();
    }
}
