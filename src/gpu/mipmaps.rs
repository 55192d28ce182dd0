//! Fills the mipmaps of pictures from their first level, whichever back end drew that.

use std::collections::HashMap;

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::RenderStartup;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::TextureId;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderGraph, RenderGraphSystems};
use bevy::render::texture::GpuImage;

use super::errors::guarded;

const SHADER: &str = include_str!("../../shaders/mipmaps.wgsl");
/// New pixels may reach the texture some frames after the main world has last touched their picture.
const FRAMES_AFTER_A_CHANGE: u8 = 3;

/// A picture's image that has mipmaps.
pub struct Mipmapped {
    pub id: AssetId<Image>,
    pub is_changing: bool,
}

/// All such images of this frame. It is in the render world.
#[derive(Resource, Default)]
pub struct Wanted(pub Vec<Mipmapped>);

#[derive(Resource, Default)]
struct OnDevice {
    pipelines: HashMap<wgpu::TextureFormat, wgpu::RenderPipeline>,
    /// For each texture, the frames in which its mipmaps are still to be made.
    frames_left: HashMap<TextureId, u8>,
}

pub fn register(render_app: &mut SubApp) {
    let node = fill.in_set(RenderGraphSystems::Render).after(super::run_passes).before(camera_driver);
    render_app
        .init_resource::<Wanted>()
        .add_systems(RenderStartup, |mut commands: Commands| commands.insert_resource(OnDevice::default()))
        .add_systems(RenderGraph, node);
}

fn fill(
    mut context: RenderContext,
    wanted: Res<Wanted>,
    mut own: ResMut<OnDevice>,
    device: Res<RenderDevice>,
    images: Option<Res<RenderAssets<GpuImage>>>,
) {
    let (device, earlier) = (device.wgpu_device(), std::mem::take(&mut own.frames_left));
    for Mipmapped { id, is_changing } in &wanted.0 {
        let Some(GpuImage { texture, .. }) = images.as_ref().and_then(|images| images.get(*id)) else {
            continue;
        };
        let frames =
            earlier.get(&texture.id()).filter(|_| !is_changing).copied().unwrap_or(FRAMES_AFTER_A_CHANGE);
        own.frames_left.insert(texture.id(), frames.saturating_sub(1));
        if frames == 0 || texture.mip_level_count() == 1 {
            continue;
        }
        let commands = guarded(device, || {
            let pipeline =
                own.pipelines.entry(texture.format()).or_insert_with(|| pipeline(device, texture.format()));
            Ok(shrink(device, pipeline, texture))
        });
        match commands {
            Ok(commands) => context.add_command_buffer(commands),
            Err(error) => warn_once!("a picture has no mipmaps, as {error}"),
        }
    }
}

fn pipeline(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let label = Some("flames mipmaps");
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: default(),
            targets: &[Some(format.into())],
        }),
        primitive: default(),
        depth_stencil: None,
        multisample: default(),
        multiview_mask: None,
        cache: None,
    })
}

fn shrink(
    device: &wgpu::Device,
    pipeline: &wgpu::RenderPipeline,
    texture: &wgpu::Texture,
) -> wgpu::CommandBuffer {
    let view = |base_mip_level: u32| {
        texture.create_view(&wgpu::TextureViewDescriptor {
            base_mip_level,
            mip_level_count: Some(1),
            ..default()
        })
    };
    let mut encoder = device.create_command_encoder(&default());
    for level in 1..texture.mip_level_count() {
        let (larger, smaller) = (view(level - 1), view(level));
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(&larger),
            }],
        });
        let target = wgpu::RenderPassColorAttachment {
            view: &smaller,
            depth_slice: None,
            resolve_target: None,
            ops: default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("flames mipmaps"),
            color_attachments: &[Some(target)],
            ..default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }
    encoder.finish()
}
