//! Work on a thread of its own. Bevy's pools have too few for what may block for minutes.

use std::thread::JoinHandle;

use crate::studio::notices::Outcome;

pub struct Task<T>(Option<std::io::Result<JoinHandle<Outcome<T>>>>);

impl<T: Send + 'static> Task<T> {
    pub fn new(work: impl FnOnce() -> Outcome<T> + Send + 'static) -> Self {
        Self(Some(std::thread::Builder::new().name("flames studio".into()).spawn(work)))
    }

    /// The outcome, once, when the work has ended.
    pub fn poll(&mut self) -> Option<Outcome<T>> {
        let has_ended = self.0.as_ref()?.as_ref().map_or(true, JoinHandle::is_finished);
        if has_ended { self.wait() } else { None }
    }

    pub fn wait(&mut self) -> Option<Outcome<T>> {
        let join = |thread: JoinHandle<_>| {
            thread.join().unwrap_or_else(|_| Err("a thread failed; this is a bug".into()))
        };
        Some(self.0.take()?.map_err(Into::into).and_then(join))
    }
}
