//! glTF: every mesh of a scene, where its nodes put it.

use std::path::Path;

use bevy_math::{DMat4, DVec3, Mat4, Vec3};
use gltf::accessor::{DataType, Dimensions};
use gltf::json::buffer::{ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER};
use gltf::mesh::Mode;
use gltf::{Document, Gltf, Node, Primitive, Semantic};
use serde_json::json;

use crate::error::{FlameError, Result, ensure};
use crate::model::limits;
use crate::solid::{Triangles, triangles};

pub(super) const MAGIC: &[u8; 4] = b"glTF";

pub(super) fn is_gltf(head: &[u8]) -> bool {
    head.starts_with(MAGIC) || head.starts_with(b"{")
}

fn damaged(cause: impl std::fmt::Display) -> FlameError {
    FlameError::Invalid(format!("the glTF cannot be read: {cause}"))
}

pub(super) fn read(bytes: &[u8], folder: Option<&Path>) -> Result<Triangles> {
    // The reader trusts some of a file's indices and lengths.
    std::panic::catch_unwind(|| read_trusting(bytes, folder))
        .unwrap_or_else(|_| Err(damaged("it is damaged")))
}

/// Adds the primitives of a node and of those below it, each with its place.
fn collect<'a>(
    node: Node<'a>,
    above: DMat4,
    depth: u64,
    visits: &mut u64,
    all: &mut Vec<(Primitive<'a>, DMat4)>,
) -> Result<()> {
    const MOST_VISITS: u64 = 1_000_000;
    limits::check("the nesting of the glTF's nodes", depth, limits::NESTING)?;
    let place = above * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
    all.extend(node.mesh().iter().flat_map(gltf::Mesh::primitives).map(|primitive| (primitive, place)));
    *visits += 1;
    limits::check("the number of the glTF's nodes and parts", *visits + all.len() as u64, MOST_VISITS)?;
    node.children().try_for_each(|child| collect(child, place, depth + 1, visits, all))
}

fn read_trusting(bytes: &[u8], folder: Option<&Path>) -> Result<Triangles> {
    let Gltf { document, blob } = Gltf::from_slice_without_validation(bytes).map_err(damaged)?;
    let mut json = document.into_json();
    // Only those that change the geometry matter.
    let required = std::mem::take(&mut json.extensions_required);
    if let Some(name) = required.iter().find(|name| name.contains("_mesh")) {
        return Err(damaged(format_args!("it needs {name}; export it without compression")));
    }
    let document = Document::from_json(json).map_err(damaged)?;
    let (mut parts, mut visits) = (Vec::new(), 0);
    match document.default_scene().or(document.scenes().next()) {
        Some(scene) => {
            scene.nodes().try_for_each(|node| collect(node, DMat4::IDENTITY, 1, &mut visits, &mut parts))?
        }
        None => parts
            .extend(document.meshes().flat_map(|mesh| mesh.primitives()).map(|one| (one, DMat4::IDENTITY))),
    }
    parts
        .retain(|(part, _)| matches!(part.mode(), Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan));
    let count = |(part, _): &(Primitive, DMat4)| {
        let [indices, vertices] =
            [part.indices(), part.get(&Semantic::Positions)].map(|list| list.map(|list| list.count() as u64));
        let (corners, vertices) = (indices.or(vertices).unwrap_or(0), vertices.unwrap_or(0));
        (if part.mode() == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) })
            .max(vertices / 3)
    };
    triangles::check_count(parts.iter().map(count).fold(0, u64::saturating_add))?;

    let buffers = gltf::import_buffers(&document, folder, blob)
        .map_err(|error| damaged(format_args!("a buffer is missing or too short ({error})")))?;
    let (mut positions, mut corners) = (Vec::new(), Vec::new());
    for (part, place) in parts {
        let is_plain =
            |list: gltf::Accessor| (list.data_type(), list.dimensions()) == (DataType::F32, Dimensions::Vec3);
        ensure(part.get(&Semantic::Positions).is_some_and(is_plain), || {
            damaged("a part has no positions").to_string()
        })?;
        let (reader, first) =
            (part.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..])), positions.len() as u32);
        let own = reader.read_positions().ok_or_else(|| damaged("positions lie outside their buffer"))?;
        positions.extend(own.map(|own| place.transform_point3(Vec3::from(own).as_dvec3())));
        let mut indices: Vec<u32> = match part.indices().map(|_| reader.read_indices()) {
            Some(Some(indices)) => indices.into_u32().map(|index| index.saturating_add(first)).collect(),
            Some(None) => return Err(damaged("indices lie outside their buffer")),
            None => (first..positions.len() as u32).collect(),
        };
        indices = match part.mode() {
            Mode::TriangleStrip => triangles::strip(&indices).flatten().collect(),
            Mode::TriangleFan => triangles::fan(&indices).flatten().collect(),
            _ => indices,
        };
        let is_mirrored = place.determinant() < 0.0;
        corners.extend(
            indices.as_chunks().0.iter().map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] }),
        );
    }
    Triangles::new(positions, corners)
}

pub(super) fn glb(mesh: &Triangles) -> Result<Vec<u8>> {
    /// So many of its sizes from the origin, 32 bits would lose detail, and the node takes the offset.
    const FAR: f64 = 30.0;
    let [low, high] = mesh.bounds();
    // Readers hold the offset in 32 bits too.
    let offset = if low.length() > FAR * low.distance(high) { low.as_vec3().as_dvec3() } else { DVec3::ZERO };
    let near = |place: DVec3| (place - offset).as_vec3().to_array();
    let positions: Vec<[f32; 3]> = mesh.positions.iter().copied().map(near).collect();
    let floats = positions.into_iter().chain(mesh.normals().into_iter().map(Into::into)).flatten();
    let words = floats.map(f32::to_bits).chain(mesh.corners.iter().flatten().copied());
    let bin: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    let (vertices, indices) = (mesh.positions.len(), 3 * mesh.corners.len());
    let (vector_bytes, index_bytes) = (size_of::<[f32; 3]>() * vertices, size_of::<u32>() * indices);
    let (float, integer) = (DataType::F32.as_gl_enum(), DataType::U32.as_gl_enum());
    let document = json!({
        "asset": { "version": "2.0", "generator": "bevy_fractal_flames" },
        "buffers": [{ "byteLength": bin.len() }],
        "bufferViews": [
            { "buffer": 0, "byteOffset": 0, "byteLength": vector_bytes, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteOffset": vector_bytes, "byteLength": vector_bytes, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteOffset": 2 * vector_bytes, "byteLength": index_bytes, "target": ELEMENT_ARRAY_BUFFER },
        ],
        "accessors": [
            { "bufferView": 0, "count": vertices, "componentType": float, "type": "VEC3", "min": near(low), "max": near(high) },
            { "bufferView": 1, "count": vertices, "componentType": float, "type": "VEC3" },
            { "bufferView": 2, "count": indices, "componentType": integer, "type": "SCALAR" },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1 }, "indices": 2 }] }],
        "nodes": [{ "mesh": 0, "translation": offset.as_vec3().to_array() }],
        "scenes": [{ "nodes": [0] }],
        "scene": 0,
    });
    // By way of the reader's own types, which refuse a wrong value and fix the order of the keys.
    let root: gltf::json::Root = serde_json::from_value(document).map_err(FlameError::io)?;
    let json = root.to_vec().map_err(FlameError::io)?;
    // The writer works out the length.
    let header = gltf::binary::Header { magic: *MAGIC, version: 2, length: 0 };
    let file = gltf::Glb { header, json: json.into(), bin: Some(bin.into()) };
    file.to_vec().map_err(FlameError::io)
}
