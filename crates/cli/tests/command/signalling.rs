//! Starting the command, and sending it a signal at the right moment.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Output, Stdio};

use crate::folder::Folder;
use crate::waiting::wait;

pub fn start(folder: &Folder, line: &str) -> Child {
    let mut command = folder.command(line);
    // The tests themselves may run under `nohup`.
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGHUP, libc::SIG_DFL);
            Ok(())
        })
    };
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// Signals a run as soon as it `is_far_enough`.
pub fn signal_when(signal: &str, child: &mut Child, is_far_enough: impl Fn(&Child) -> bool) {
    wait("the moment for the signal", || {
        assert_eq!(child.try_wait().unwrap(), None);
        is_far_enough(child).then_some(())
    });
    send(signal, child);
}

pub fn interrupted(signal: &str, mut child: Child, is_far_enough: impl Fn(&Child) -> bool) -> Output {
    signal_when(signal, &mut child, is_far_enough);
    child.wait_with_output().unwrap()
}
