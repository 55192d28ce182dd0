//! Work for the CPU that must not hold up a frame, whichever back end learns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use crate::error::{FlameError, Result};
use crate::plan::lock;

/// Work on a background thread. A browser has none, so there it is done at once.
pub(super) struct Task<T>(Arc<Mutex<Option<Result<T>>>>);

impl<T: Send + 'static> Task<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let task = Self(Arc::default());
        let result = task.0.clone();
        let run = move || {
            // A panic on a pool's thread would abort the host's app.
            let failure = |_| Err(FlameError::Backend("a task of learning failed; this is a bug".into()));
            let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(failure);
            *lock(&result) = Some(outcome);
        };
        if cfg!(target_family = "wasm") {
            run()
        } else {
            rayon::spawn(run)
        }
        task
    }

    /// Its result, once.
    pub fn take(&self) -> Option<Result<T>> {
        lock(&self.0).take()
    }
}
