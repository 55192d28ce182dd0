//! Flames in a Bevy world: the plugin, assets, and the systems that learn, morph and draw.

mod artworks;
mod asset;
mod backend;
mod budget;
mod canvas;
mod failure;
mod feed;
mod governor;
mod graph;
mod guard;
mod learn;
mod learning;
mod merge;
mod morphing;
mod parameter;
mod picture;
mod plugin;
mod recovery;
#[cfg(feature = "remote")]
mod remote;
mod restored;
mod self_check;
mod set;
mod shape_assets;
mod shape_learning;
mod shape_mesh;
mod signals;
mod storage;
mod surfaces;
mod target_images;
mod variation_files;
#[cfg(feature = "video")]
mod video_input;
mod view;

pub use artworks::Artworks;
pub use asset::CompositionRoot;
#[cfg(all(test, feature = "app"))]
pub(crate) use backend::PretendHardware;
pub use backend::{ActiveBackend, Backend};
pub use budget::FlameBudget;
pub use failure::FlameFailed;
pub use graph::{
    AllFlames, EffectItem, Effects, FeedsFirst, FeedsSecond, FirstInput, GraphOutput, NestedIn,
    NodeComposition, NodeImage, OutputOf, SecondInput, SetGraph,
};
pub use learn::{Learn, LearnFinished};
pub use morphing::{Blend, Keyframes};
pub use parameter::Parameter;
pub use picture::{Picture, PictureFinished, PictureMode, Shutter};
pub use plugin::{FlameSystems, FractalFlamesPlugin};
pub use set::{SetCue, SetFlame, SetPlayer, SetStatus};
pub use shape_assets::ShapeRoot;
pub use shape_learning::LearnShape;
pub use shape_mesh::ShapeMesh;
pub use signals::{SignalFeed, SignalInputStatus, SignalInputs, SignalValues};
pub use surfaces::{ShownOn, Shows};
pub use variation_files::VariationFolder;
#[cfg(feature = "video")]
pub use video_input::{VideoInput, VideoOrigin};
pub use view::View;

use artworks::ArtworkWriter;
use asset::{Spawned, loaded};
use budget::{Allowance, Share};
use failure::Reporter;
use plugin::Preparation;
use restored::HasLearned;
use self_check::SelfCheck;
use shape_assets::SpawnedShape;
use signals::{Driven, KeyframeSignals};
