//! A Fortran STOP ends the process with code 0, which a script would take for a solution.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_EXPECTED: AtomicBool = AtomicBool::new(false);

/// While this lives, an exit by foreign code gets a message and code 2.
pub(super) struct ExitGuard;

impl ExitGuard {
    pub fn new() -> Self {
        #[cfg(unix)]
        // SAFETY: the handler is a plain function that lives as long as the process.
        unsafe {
            libc::atexit(on_exit);
        }
        Self
    }
}

impl Drop for ExitGuard {
    fn drop(&mut self) {
        IS_EXPECTED.store(true, Ordering::SeqCst);
    }
}

/// Ends the process on purpose, from any thread.
pub(super) fn exit(code: i32) -> ! {
    IS_EXPECTED.store(true, Ordering::SeqCst);
    std::process::exit(code)
}

#[cfg(unix)]
extern "C" fn on_exit() {
    if !IS_EXPECTED.load(Ordering::SeqCst) {
        super::output::remark("error: foreign code ended the process, as a Fortran STOP does");
        // SAFETY: unlike `exit`, this may be called from an exit handler.
        unsafe { libc::_exit(super::BAD_INPUT.into()) }
    }
}
