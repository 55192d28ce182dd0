//! A lost graphics device: work moves to the CPU, and back once the renderer has a new device.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::render::error_handler::{ErrorType, RenderError, RenderErrorHandler, RenderErrorPolicy};
use bevy::render::render_resource::{
    SparseBufferUpdateBindGroups, SparseBufferUpdatePipelines, SpecializedComputePipelines,
};
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::{RenderCreation, WgpuSettings};
use bevy::render::{RenderApp, RenderPlugin, RenderStartup};

use super::{ActiveBackend, FlameSystems, Preparation};

/// The time between two tries for a new device.
const RETRY: Duration = Duration::from_secs(2);

type Handler = for<'a> fn(&'a RenderError, &'a mut World, &'a mut World) -> RenderErrorPolicy;

/// Bevy tells one handler of a loss, so ours stands in front of the app's.
#[derive(Resource)]
pub(super) struct Recovery {
    ours: Handler,
    theirs: Handler,
    /// How to make a device. None if the app made its own, or has chosen what to do about a loss.
    settings: Option<Box<WgpuSettings>>,
    is_lost: bool,
    last_try: Option<Instant>,
}

pub(super) fn plugin(app: &mut App) {
    let (ours, theirs) = (handle as Handler, app.world_mut().get_resource_or_init::<RenderErrorHandler>().0);
    app.insert_resource(RenderErrorHandler(ours))
        .insert_resource(Recovery { ours, theirs, settings: None, is_lost: false, last_try: None })
        .add_systems(PostUpdate, watch.in_set(FlameSystems::Prepare).in_set(Preparation::Device));
}

/// Notes how the renderer made its device.
pub(super) fn register(app: &mut App) {
    let settings = match app.get_added_plugins::<RenderPlugin>().first().map(|plugin| &plugin.render_creation)
    {
        Some(RenderCreation::Automatic(settings)) => Some(settings.clone()),
        _ => None,
    };
    // bevy_egui keeps using the lost device, and would panic.
    #[cfg(feature = "studio")]
    let settings = settings.filter(|_| !app.is_plugin_added::<bevy_egui::EguiPlugin>());
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(RenderStartup, renew_sparse_updates);
        #[cfg(feature = "sprite")]
        render_app.add_systems(RenderStartup, forget_sprite_buffers);
    }
    if let Some(mut recovery) = app.world_mut().get_resource_mut::<Recovery>() {
        recovery.settings = settings;
    }
}

/// Bevy 0.19 keeps a pipeline's number from the lost device, and needs it when one mesh of thousands moves.
fn renew_sparse_updates(world: &mut World) {
    if world.remove_resource::<SparseBufferUpdateBindGroups>().is_some() {
        world.insert_resource(SpecializedComputePipelines::<SparseBufferUpdatePipelines>::default());
        world.init_resource::<SparseBufferUpdateBindGroups>();
    }
}

/// Bevy 0.19 keeps these from the lost device, and would panic at the first sprite.
#[cfg(feature = "sprite")]
fn forget_sprite_buffers(mut commands: Commands) {
    commands.insert_resource(bevy::sprite_render::SpriteMeta::default());
    commands.insert_resource(bevy::sprite_render::ImageBindGroups::default());
}

fn handle(error: &RenderError, world: &mut World, render_world: &mut World) -> RenderErrorPolicy {
    if error.ty == ErrorType::DeviceLost && !world.resource::<Recovery>().is_lost {
        world.resource_mut::<Recovery>().is_lost = true;
        if let Some(mut backend) = world.get_resource_mut::<ActiveBackend>() {
            backend.lose_device();
        }
    }
    let mut recovery = world.resource_mut::<Recovery>();
    // Any other error that comes while the device is lost only follows from that.
    let Some(settings) = recovery.settings.clone().filter(|_| recovery.is_lost) else {
        return (recovery.theirs)(error, world, render_world);
    };
    if recovery.last_try.is_none_or(|last| last.elapsed() >= RETRY) {
        recovery.last_try = Some(Instant::now());
        if has_device(&settings) {
            return RenderErrorPolicy::Recover(RenderCreation::Automatic(settings));
        }
    }
    RenderErrorPolicy::StopRendering
}

/// Bevy panics if it is told to recover while there is none.
fn has_device(settings: &WgpuSettings) -> bool {
    // A browser answers only between frames, and nothing can wait for that.
    let Some(backends) = settings.backends.filter(|_| !cfg!(target_family = "wasm")) else { return false };
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor { backends, ..descriptor });
    let options = wgpu::RequestAdapterOptions { power_preference: settings.power_preference, ..default() };
    let device =
        async { instance.request_adapter(&options).await.ok()?.request_device(&default()).await.ok() };
    bevy::tasks::block_on(device).is_some()
}

pub(super) fn watch(
    mut recovery: ResMut<Recovery>,
    mut backend: ResMut<ActiveBackend>,
    handler: Option<ResMut<RenderErrorHandler>>,
    device: Option<Res<RenderDevice>>,
) {
    if let Some(mut handler) = handler.filter(|handler| !std::ptr::fn_addr_eq(handler.0, recovery.ours)) {
        (recovery.theirs, recovery.settings) = (std::mem::replace(&mut handler.0, recovery.ours), None);
    }
    if let Some(device) = device.filter(|device| device.is_changed() && recovery.is_lost) {
        recovery.is_lost = false;
        backend.regain_device(&device);
    }
}
