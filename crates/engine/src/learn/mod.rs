//! Learning: the recipes that guide it, where it starts, and the session that turns them into jobs.

mod banner;
mod callback;
pub mod chase;
pub(crate) mod contrast;
mod descent;
mod exact;
mod learnable;
mod losses;
mod palette;
pub(crate) mod plane;
mod preimage;
mod progress;
pub mod recipe;
mod restarts;
pub(crate) mod search;
mod session;
mod settings;
pub mod shape;
pub(crate) mod start;
mod stepper;
pub(crate) mod target;
mod task;

pub(crate) use banner::Aspect;
pub use callback::{Callback, Snapshot, Stop};
pub use learnable::{Learnable, Moment, Precedence, Start, Trial};
pub use progress::LearnProgress;
pub use recipe::Recipe;
pub use session::{Context, Session, State};
pub use settings::LearnSettings;
pub use target::{Pixels, Target};
