//! The recipe `exact`: a search for the few affine maps whose attractor a picture shows. `docs/method/exact.md` has
//! the method.

mod align;
mod collage;
mod maps;
mod picture;
mod pool;
mod proposals;
mod raster;
mod run;
mod search;
mod subject;
mod system;

pub(super) use run::ExactRun;
pub(super) use search::MOST_MAPS;
