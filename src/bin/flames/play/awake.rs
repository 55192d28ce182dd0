//! Keeps the screen on during a show, by the system's own means. Where there are none, the show goes on without.

/// While this lives, the screen stays on. The request ends with the program, however that ends.
pub struct Awake {
    /// It waits for the end of its standard input, which comes when this process is gone.
    #[cfg(not(windows))]
    inhibitor: Option<std::process::Child>,
}

#[cfg(not(windows))]
impl Awake {
    pub fn start() -> Self {
        use std::process::{Command, Stdio};
        /// Below the shortest delay that screen savers offer, which is a minute.
        const NUDGE: std::time::Duration = std::time::Duration::from_secs(50);

        let quiet = |program: &str, arguments: &[&str]| {
            let mut command = Command::new(program);
            command.args(arguments).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
            command
        };
        let mut inhibitor = if cfg!(target_os = "macos") {
            quiet("caffeinate", &["-di", "cat"])
        } else {
            // Many screen savers pay systemd no heed. `suspend` would outlive a kill, so their timer is reset instead.
            let nudge = move || {
                std::thread::sleep(NUDGE);
                while quiet("xdg-screensaver", &["reset"]).status().is_ok() {
                    std::thread::sleep(NUDGE);
                }
            };
            _ = std::thread::Builder::new().name("screen saver".into()).spawn(nudge);
            quiet("systemd-inhibit", &["--what=idle", "--who=flames", "--why=A show is on", "cat"])
        };
        Self { inhibitor: inhibitor.stdin(Stdio::piped()).spawn().ok() }
    }
}

#[cfg(not(windows))]
impl Drop for Awake {
    fn drop(&mut self) {
        self.inhibitor.iter_mut().for_each(|inhibitor| inhibitor.stdin = None);
    }
}

#[cfg(windows)]
impl Awake {
    /// The request belongs to the calling thread, and ends with it.
    pub fn start() -> Self {
        const ES_CONTINUOUS: u32 = 0x8000_0000;
        const ES_SYSTEM_REQUIRED: u32 = 1;
        const ES_DISPLAY_REQUIRED: u32 = 2;
        #[link(name = "kernel32")]
        unsafe extern "system" {
            safe fn SetThreadExecutionState(flags: u32) -> u32;
        }
        SetThreadExecutionState(ES_CONTINUOUS | ES_SYSTEM_REQUIRED | ES_DISPLAY_REQUIRED);
        Self {}
    }
}
