//! Where the engine's types meet those of Bevy's renderer and entities.

use bevy::asset::RenderAssetUsages;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::spawn::{SpawnIter, SpawnWith};
use bevy::ecs::world::DeferredWorld;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use image::{DynamicImage, RgbaImage};

use crate::error::{FlameError, Result};
use crate::format::Video;
use crate::model::{Artwork, Graph, Signal};
use crate::plan::{Encoding, PictureDepth};
use crate::solid::triangles::strip;
use crate::solid::{Shot, Triangles, Turntable};

/// A picture of sRGB-encoded pixels with straight alpha, as Bevy's image.
pub fn to_image(picture: RgbaImage) -> Image {
    let extent = Extent3d { width: picture.width(), height: picture.height(), depth_or_array_layers: 1 };
    let format = TextureFormat::Rgba8UnormSrgb;
    Image::new(extent, TextureDimension::D2, picture.into_raw(), format, RenderAssetUsages::default())
}

/// The format of a picture's image.
pub fn texture_format(depth: PictureDepth) -> TextureFormat {
    match depth {
        PictureDepth::Eight => TextureFormat::Rgba8UnormSrgb,
        PictureDepth::Sixteen => TextureFormat::Rgba16Unorm,
        PictureDepth::Float => TextureFormat::Rgba16Float,
    }
}

/// The pixels of an image, without its mipmaps.
///
/// # Errors
/// If it has none in main memory, or they are in none of the formats of [`texture_format`].
pub fn to_picture(image: Image) -> Result<DynamicImage> {
    let (size, format) = (image.size(), image.texture_descriptor.format.add_srgb_suffix());
    let depths = [PictureDepth::Eight, PictureDepth::Sixteen, PictureDepth::Float];
    let depth = depths.into_iter().find(|&depth| texture_format(depth) == format);
    let picture = depth.zip(image.data).and_then(|(depth, mut bytes)| {
        bytes.truncate(Encoding::of_file(depth).pixel_bytes() * size.as_usizevec2().element_product());
        depth.picture(size, bytes)
    });
    picture.ok_or_else(|| {
        FlameError::Invalid("the image has no 8-bit or 16-bit RGBA pixels in main memory".into())
    })
}

/// A component with the [`Signal`]s that move the composition, or the morph, on this entity.
///
/// They act on its live pictures and views as those are drawn. The `Composition` and its `Flame`s keep their resting
/// values, which are what is saved, learned and exported. On any other entity they only give `SignalValues`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// let breath = Signal::new(SignalSource::sine(0.2)).with_range(1.0, 1.3).with_target("camera.zoom");
/// World::new().spawn((Composition::default(), children![Flame::random(4, 1)], Signals::new([breath])));
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct Signals {
    /// The signals.
    pub list: Vec<Signal>,
}

impl Signals {
    /// The component with these signals.
    pub fn new(signals: impl IntoIterator<Item = Signal>) -> Self {
        Self { list: signals.into_iter().collect() }
    }
}

/// Becomes the entity's [`Signals`]. If an artwork's bundle held that component itself, spawning it together with
/// the app's own would panic.
#[derive(Component)]
#[component(storage = "SparseSet", on_insert = unpack_signals)]
struct BundledSignals(Vec<Signal>);

fn unpack_signals(mut world: DeferredWorld, context: HookContext) {
    world.commands().entity(context.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if let Some(BundledSignals(list)) = entity.take().filter(|BundledSignals(list)| !list.is_empty()) {
            entity.insert_if_new(Signals { list });
        }
    });
}

/// The plugin turns this into the entity's nodes and wires.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub struct BundledGraph(pub Graph);

impl Artwork {
    /// The composition with its flames and nodes as children, ready to spawn. If it has signals, the entity gets them as
    /// [`Signals`], unless it is given that component otherwise.
    pub fn into_bundle(self) -> impl Bundle {
        // After the flames, since wires may come from them.
        let graph = SpawnWith(move |children: &mut ChildSpawner| {
            let composition = children.target_entity();
            if let Ok(mut composition) = children.world_mut().get_entity_mut(composition) {
                composition.insert(BundledGraph(self.graph));
            }
        });
        let children = Children::spawn((SpawnIter(self.flames.into_iter()), graph));
        (self.composition, BundledSignals(self.signals), children)
    }
}

impl Video {
    /// Adds frame number `index`, an RGBA picture. Only a folder takes them in any order, or keeps 16 bits.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn add(&mut self, index: usize, picture: Image) -> Result<()> {
        self.add_pixels(index, to_picture(picture)?)
    }
}

impl Turntable {
    /// An sRGB picture with straight alpha.
    ///
    /// # Errors
    /// If the size is 0 or past the limit.
    pub fn draw(&self, shot: &Shot) -> Result<Image> {
        self.draw_pixels(shot).map(to_image)
    }
}

impl Triangles {
    /// The triangles of a Bevy mesh.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if it is not a list or strip of triangles in main memory.
    pub fn from_mesh(mesh: &Mesh) -> Result<Self> {
        let positions =
            mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok().and_then(|values| values.as_float3());
        let positions = positions
            .ok_or_else(|| FlameError::Invalid("the mesh has no positions in main memory".into()))?;
        let indices: Vec<u32> = match mesh.try_indices().ok() {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let corners = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => indices.as_chunks().0.to_vec(),
            PrimitiveTopology::TriangleStrip => strip(&indices).collect(),
            _ => Vec::new(),
        };
        Self::new(positions.iter().map(|&place| Vec3::from(place).as_dvec3()).collect(), corners)
    }

    /// A Bevy mesh with smooth normals.
    pub fn to_mesh(&self) -> Mesh {
        let mut positions: Vec<Vec3> = self.positions.iter().map(|place| place.as_vec3()).collect();
        let (mut normals, mut indices) = (self.normals(), self.corners.as_flattened().to_vec());
        // Bevy cannot allocate an empty mesh, so that one is a point.
        if indices.is_empty() {
            (positions, normals, indices) = (vec![Vec3::ZERO], vec![Vec3::Y], vec![0; 3]);
        }
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
            .with_inserted_indices(Indices::U32(indices))
    }
}
