//! What the runner needs of the operating system.

#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};

use crate::error::{Error, Result};

/// The running program. On Linux it stays the same one if its file is rebuilt during a long run.
pub(super) fn own_program() -> Result<PathBuf> {
    let link = PathBuf::from("/proc/self/exe");
    if cfg!(target_os = "linux") && link.exists() {
        return Ok(link);
    }
    std::env::current_exe().map_err(|cause| Error::io("arcnlp", cause))
}

/// Makes the worker lead a process group, so that a compiler which it starts ends with it.
pub(super) fn isolate(command: &mut Command) {
    #[cfg(unix)]
    command.process_group(0).arg0("arcnlp");
}

/// Ends a worker that has not been waited for, and its children.
pub(super) fn kill(worker: &mut Child) {
    kill_group(worker.id());
    // It fails only if the worker has ended already.
    let _ = worker.kill();
}

/// Ends this worker and its children, whatever its other threads are doing.
pub(super) fn kill_self() -> ! {
    kill_group(std::process::id());
    std::process::exit(2)
}

fn kill_group(leader: u32) {
    // SAFETY: no memory is involved. The leader has not been waited for, so its number cannot
    // have passed to another group.
    #[cfg(unix)]
    unsafe {
        libc::killpg(leader as libc::pid_t, libc::SIGKILL);
    }
}

/// The most memory that this process has had resident, in units of 2²⁰ bytes.
#[cfg(target_os = "linux")]
pub(super) fn peak_megabytes() -> Option<f64> {
    // Unlike `getrusage`, this leaves out what the parent held before `exec`.
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kilobytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some((kilobytes / 102.4).round() / 10.0)
}

#[cfg(all(unix, not(target_os = "linux")))]
pub(super) fn peak_megabytes() -> Option<f64> {
    // SAFETY: all zeros is a valid `rusage`, and the call only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_SELF, &mut usage) == 0).then_some(usage)?
    };
    let unit = if cfg!(target_os = "macos") {
        1024.0
    } else {
        1.0
    };
    Some((usage.ru_maxrss as f64 / unit / 102.4).round() / 10.0)
}

#[cfg(not(unix))]
pub(super) fn peak_megabytes() -> Option<f64> {
    None
}
