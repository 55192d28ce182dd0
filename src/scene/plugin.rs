//! The plugin.

use bevy::app::AnimationSystems;
use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::renderer::RenderDevice;

use super::{
    ActiveBackend, Backend, CompositionRoot, FlameBudget, Picture, ShapeMesh, ShapeRoot, Shows,
    VariationFolder, View,
};
use super::{
    Blend, Keyframes, Learn, LearnShape, ShownOn, learning, morphing, self_check, shape_learning, signals,
    storage,
};
use super::{
    asset, budget, graph, guard, picture, recovery, shape_assets, shape_mesh, surfaces, variation_files,
};
use crate::learn::LearnProgress;
use crate::model::{Composition, Flame, Shape};
use crate::variation::Variations;

/// The plugin that draws every [`Composition`](crate::Composition) and runs every
/// [`Learn`](crate::Learn).
///
/// It needs Bevy's `AssetPlugin`, and works with or without a window or a renderer. It may be added
/// before or after Bevy's own plugins.
///
/// If the graphics device is lost, work continues on the CPU, and the plugin asks Bevy for a new device.
/// To handle the loss yourself, insert a `RenderErrorHandler` after you add the plugin.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FractalFlamesPlugin {
    /// The back end that draws and learns: the GPU or the CPU.
    pub backend: Backend,
    /// The number of threads for the CPU back end; 0 means one for each core. Results do not depend on
    /// it.
    pub threads: usize,
}

impl FractalFlamesPlugin {
    /// The plugin on a given back end.
    pub fn new(backend: Backend) -> Self {
        Self { backend, threads: 0 }
    }

    /// Sets the number of threads for the CPU back end.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

/// The plugin's system sets, which run in this order in `PostUpdate`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FlameSystems {
    /// Spawns the flames of loaded assets, follows signals, plays morphs, and shares out the budget.
    Prepare,
    /// Writes the learned parameters into the flames, and starts more steps of learning.
    Learn,
    /// Brings pictures up to date.
    Draw,
}

/// The parts of [`FlameSystems::Prepare`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Preparation {
    Device,
    Variations,
    Load,
    Inputs,
    Set,
    Signals,
    Morph,
    Graph,
    Guard,
    Budget,
}

/// Gives each `T` an `R`. Bevy refuses that once a `T` has been spawned, and the app then goes on without.
pub(super) fn require<T: Component, R: Component + Default>(app: &mut App) {
    if let Err(error) = app.try_register_required_components::<T, R>() {
        error!("add FractalFlamesPlugin before spawning a {}: {error}", ShortName::of::<T>());
    }
}

/// An observer that takes away a `B` when its entity loses a `T`.
pub(super) fn remove_with<T: Component, B: Bundle>(remove: On<Remove, T>, mut commands: Commands) {
    commands.entity(remove.entity).try_remove::<B>();
}

impl Plugin for FractalFlamesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Variations>().add_plugins((
            budget::plugin,
            picture::plugin,
            shape_mesh::plugin,
            graph::plugin,
            guard::plugin,
            recovery::plugin,
            self_check::plugin,
            learning::plugin,
            shape_learning::plugin,
            morphing::plugin,
            signals::plugin,
            super::set::plugin,
            #[cfg(feature = "video")]
            super::video_input::plugin,
        ));
        // For saved scenes, the remote protocol and inspectors, in an app that does not register types by itself.
        app.register_type::<(Composition, Flame, Picture, View, Shows, CompositionRoot, VariationFolder)>()
            .register_type::<(Learn, LearnProgress, FlameBudget, Shape, ShapeMesh, ShapeRoot, LearnShape)>()
            .register_type::<(ShownOn, Keyframes, Blend, crate::LivingLoop, ChildOf, Children)>();
    }

    // Here, so that the plugin may be added before or after Bevy's own.
    fn finish(&self, app: &mut App) {
        if !app.world().contains_resource::<AssetServer>() {
            return error!("FractalFlamesPlugin needs Bevy's AssetPlugin, and does nothing without it");
        }
        if !app.world().contains_resource::<Assets<Image>>() {
            app.init_asset::<Image>();
        }
        asset::register(app);
        shape_assets::register(app);
        variation_files::register(app);
        surfaces::register(app);
        recovery::register(app);
        storage::register(app);
        #[cfg(feature = "remote")]
        super::remote::register(app);
        if !fractal_flames_engine::IS_OPTIMISED {
            warn!(
                "flames are very slow without optimisation; add `[profile.dev.package.fractal_flames_engine]` with `opt-level = 3` to Cargo.toml"
            );
        }
        // A renderer that was added after us has no device until its own `finish`.
        if app.world().contains_resource::<RenderDevice>() || app.get_sub_app(RenderApp).is_none() {
            ActiveBackend::start(app, self.backend, self.threads);
        }
    }

    fn cleanup(&self, app: &mut App) {
        use Preparation::{Budget, Device, Graph, Guard, Inputs, Load, Morph, Set, Signals};
        // It cannot always be here: pipelined rendering takes the render world away in its `cleanup`.
        if app.world().contains_resource::<AssetServer>() && !app.world().contains_resource::<ActiveBackend>()
        {
            ActiveBackend::start(app, self.backend, self.threads);
        }
        let sets = (FlameSystems::Prepare, FlameSystems::Learn, FlameSystems::Draw).chain();
        let sets =
            sets.after(AnimationSystems).before(AssetEventSystems).before(VisibilitySystems::CalculateBounds);
        #[cfg(feature = "ui")]
        let sets = sets.before(bevy::ui::UiSystems::Content);
        app.configure_sets(PostUpdate, sets.run_if(resource_exists::<ActiveBackend>))
            .configure_sets(
                PostUpdate,
                (Device, Preparation::Variations, Load, Inputs, Set, Signals, Morph, Graph, Guard, Budget)
                    .chain(),
            )
            .configure_sets(
                PostUpdate,
                (Load, Morph, Graph, FlameSystems::Learn, FlameSystems::Draw)
                    .run_if(variation_files::folders_are_read),
            );
    }
}
