//! Finished pictures and surfaces, from the jobs of either back end.

mod camera;
mod draft;
mod drawing;
mod first_look;
mod framing;
mod ground;
mod subject;
mod surface;
mod tiles;

pub use camera::Camera;
pub use drawing::{Delivery, Drawing, paste};
pub use first_look::FirstLook;
pub use ground::Ground;
pub use subject::{DrawMethod, Subject};
pub use surface::surface;
