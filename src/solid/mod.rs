//! Solids as triangles: their repair, their signed distance, the surface of a field, and its picture.

mod contour;
mod distance;
mod raster;
mod repair;
pub(crate) mod triangles;
mod turntable;

pub(crate) use contour::contour;
pub(crate) use distance::Solid;
pub use triangles::Triangles;
pub use turntable::{Shot, Turntable};
