//! A mesh with nothing but its geometry.

use bevy::asset::RenderAssetUsages;
use bevy::math::DVec3;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

use crate::error::{FlameError, Result, ensure};
use crate::model::limits;

/// The triangles of a mesh file, or of a [`Shape`](crate::Shape)'s surface. Positions are 64-bit, so
/// a small model far from the origin keeps its detail.
///
/// ```
/// # use bevy::prelude::*;
/// let cube = bevy_fractal_flames::Triangles::from_mesh(&Cuboid::default().into())?;
/// assert_eq!(cube.corners().len(), 12);
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Triangles {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) corners: Vec<[u32; 3]>,
}

pub(crate) fn check_count(triangles: u64) -> Result<()> {
    limits::check("the number of triangles in the mesh", triangles, limits::TRIANGLES)
}

impl Triangles {
    /// `corners` are indices into `positions`, anticlockwise from outside.
    ///
    /// # Errors
    /// If there are no triangles or too many, or if a corner is missing or not finite.
    pub fn new(positions: Vec<DVec3>, corners: Vec<[u32; 3]>) -> Result<Self> {
        ensure(!corners.is_empty(), || "the mesh is empty: it has no faces".into())?;
        check_count(corners.len() as u64)?;
        for &corner in corners.as_flattened() {
            ensure(positions.get(corner as usize).is_some_and(|place| place.as_vec3().is_finite()), || {
                format!("the mesh is damaged: its vertex {corner} is missing, or is not a finite number")
            })?;
        }
        Ok(Self { positions, corners })
    }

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

    /// The vertices.
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// The three vertices of each triangle.
    pub fn corners(&self) -> &[[u32; 3]] {
        &self.corners
    }

    pub(crate) fn places(&self, corners: [u32; 3]) -> [DVec3; 3] {
        corners.map(|corner| self.positions[corner as usize])
    }

    /// The lowest and highest corner of the box round the triangles.
    pub(crate) fn bounds(&self) -> [DVec3; 2] {
        let places = self.corners.iter().flat_map(|&corners| self.places(corners));
        places.fold([DVec3::MAX, DVec3::MIN], |[low, high], place| [low.min(place), high.max(place)])
    }

    /// At each vertex, the mean of its triangles' by area.
    pub(crate) fn normals(&self) -> Vec<Vec3> {
        let mut sums = vec![DVec3::ZERO; self.positions.len()];
        for &corners in &self.corners {
            let [a, b, c] = self.places(corners);
            corners.into_iter().for_each(|corner| sums[corner as usize] += (b - a).cross(c - a));
        }
        sums.into_iter().map(|sum| sum.normalize_or(DVec3::Y).as_vec3()).collect()
    }
}

/// The triangles of a strip, all turned one way.
pub(crate) fn strip(indices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    indices.windows(3).enumerate().map(|(index, three)| [three[index % 2], three[1 - index % 2], three[2]])
}

/// The triangles of a polygon. Where it is concave they overlap, and cancel in the winding number.
pub(crate) fn fan(indices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    indices.windows(2).skip(1).map(|pair| [indices[0], pair[0], pair[1]])
}
