//! Ctrl-C, and the signals that act like it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static CATCHING_SINCE: OnceLock<Instant> = OnceLock::new();

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Makes Ctrl-C, SIGTERM and SIGHUP requests to stop. A second Ctrl-C ends the program at once.
pub fn catch_interrupts() {
    if CATCHING_SINCE.set(Instant::now()).is_ok() {
        set_handlers();
    }
}

/// Whether this Ctrl-C is a second one. It only reads the clock and atomics, as a signal handler may.
fn is_repeated() -> bool {
    /// `timeout` and the like send one interrupt twice, to the process and to its group. A person is slower.
    const ECHO_MILLISECONDS: u64 = 200;
    static FIRST: AtomicU64 = AtomicU64::new(u64::MAX);
    let now = CATCHING_SINCE.get().map_or(0, |start| start.elapsed().as_millis() as u64);
    now.saturating_sub(FIRST.fetch_min(now, Ordering::Relaxed)) > ECHO_MILLISECONDS
}

/// ctrlc can catch these too, but would undo `nohup`, and would do so for every Bevy app that is built with it.
#[cfg(unix)]
fn set_handlers() {
    extern "C" fn note(signal: libc::c_int) {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if signal == libc::SIGINT && is_repeated() {
            // SAFETY: unlike `exit`, this is allowed in a signal handler.
            unsafe { libc::_exit(1) };
        }
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the handler does only what a signal handler may.
        unsafe {
            let earlier = libc::signal(signal, note as *const () as libc::sighandler_t);
            if signal == libc::SIGHUP && earlier == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

#[cfg(not(unix))]
fn set_handlers() {
    // Without the handler Ctrl-C simply ends the program, which leaves every file whole too.
    let _ = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if is_repeated() {
            std::process::exit(1);
        }
    });
}
