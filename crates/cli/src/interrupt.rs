//! Ctrl-C, and the signals that act like it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// `timeout` and the like send one interrupt twice, to the process and to its group. A person is slower.
const ECHO: Duration = Duration::from_millis(200);

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Makes Ctrl-C, SIGTERM and SIGHUP requests to stop. A second Ctrl-C ends the program at once.
pub fn catch_interrupts() {
    static FIRST: OnceLock<Instant> = OnceLock::new();
    // Without the handler Ctrl-C simply ends the program, which leaves every file whole too.
    let _ = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if FIRST.get_or_init(Instant::now).elapsed() > ECHO {
            std::process::exit(1);
        }
    });
    #[cfg(unix)]
    [libc::SIGTERM, libc::SIGHUP].into_iter().for_each(catch_unless_ignored);
}

/// ctrlc can catch these too, but would undo `nohup`, and would do so for every Bevy app that is built with it.
#[cfg(unix)]
fn catch_unless_ignored(signal: libc::c_int) {
    extern "C" fn note(_signal: libc::c_int) {
        INTERRUPTED.store(true, Ordering::Relaxed);
    }
    // SAFETY: the handler only stores to an atomic, which is allowed in a signal handler.
    unsafe {
        if libc::signal(signal, note as *const () as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}
