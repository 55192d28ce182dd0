//! Waiting for what another process does. The plugin's tests use this file too.

use std::time::{Duration, Instant};

/// Polls until there is an answer. The time decides nothing: its limit only ends a test that hangs.
pub fn wait<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let (started, limit) = (Instant::now(), Duration::from_secs(300));
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(started.elapsed() < limit, "never: {what}");
        // Quick for what comes soon, and cheap for what does not.
        std::thread::sleep(
            (started.elapsed() / 16).clamp(Duration::from_micros(500), Duration::from_millis(100)),
        );
    }
}
